from django.urls import path

from kopis.drill.exercises import views

urlpatterns = [
    path("drill/exercise/start/", views.start, name="exercise-start"),
    path("drill/exercise/pause/", views.pause, name="exercise-pause"),
    path("drill/exercise/finish/", views.finish, name="exercise-finish"),
    path("drill/reset/", views.start_afresh, name="drill-reset"),
    path("drill/reviews/<slug:name>/", views.review, name="exercise-review"),
]
