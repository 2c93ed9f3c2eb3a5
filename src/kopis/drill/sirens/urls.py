from django.urls import path

from kopis.drill.sirens import views

urlpatterns = [
    path("drill/sirens/speech/", views.speech, name="drill-speech"),
    path("drill/sirens/switch/<slug:trouble>/", views.switch, name="drill-siren-switch"),
    path("drill/sirens/<int:number>/switch/<slug:trouble>/", views.switch, name="drill-siren-switch"),
    path("drill/sirens/<int:number>/button/", views.start, {"is_forged": False}, name="drill-siren-button"),
    path("drill/sirens/<int:number>/forge/", views.start, {"is_forged": True}, name="drill-siren-forge"),
]
