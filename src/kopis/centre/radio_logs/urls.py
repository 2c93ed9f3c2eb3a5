from django.urls import include, path

from kopis.centre.radio_logs import views

_logs = [
    path("", views.books, name="radio-logs"),
    path("<int:book_id>/", views.book, name="radio-log"),
    path("<int:book_id>/whole/", views.book, {"is_whole": True}, name="radio-log-whole"),
    path("<int:book_id>/export/", views.export, name="radio-log-export"),
    path("<int:book_id>/purge/", views.purge, name="radio-log-purge"),
    path("write/", views.write, name="radio-log-write"),
    path("write/<int:recording_id>/", views.write, name="radio-log-write"),
    path("hand-over/", views.hand_over, name="radio-hand-over"),
    path("entries/<int:entry_id>/accept/", views.accept, name="radio-accept"),
    path("entries/<int:entry_id>/correct/", views.correct, name="radio-log-correct"),
    path("key/", views.make_key, name="radio-key"),
    path("keys/<int:key_id>/revoke/", views.revoke_key, name="radio-key-revoke"),
]

urlpatterns = [path("radio/logs/", include(_logs))]
