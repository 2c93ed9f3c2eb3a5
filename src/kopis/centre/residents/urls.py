from django.urls import path

from kopis.centre.residents import views

urlpatterns = [
    path("residents/", views.residents, name="residents"),
    path("residents/<int:resident_id>/remove/", views.remove, name="resident-remove"),
    path("notices/", views.notice_list, name="notices"),
    path("notices/new/", views.compose, name="notice-new"),
    path("notices/<int:mailing_id>/approve/", views.approve, name="notice-approve"),
    path("notices/<int:mailing_id>/withdraw/", views.withdraw, name="notice-withdraw"),
]
