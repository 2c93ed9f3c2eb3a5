from django.urls import path

from kopis.drill.callers import views

urlpatterns = [
    path("drill/callers/ring/", views.ring, name="drill-ring"),
    path("drill/callers/hang-up/", views.hang_up, name="drill-hang-up"),
]
