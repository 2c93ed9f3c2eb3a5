from django.urls import path

from kopis.drill.railway import views

urlpatterns = [path("drill/railway/signal/", views.signal, name="drill-railway-signal")]
