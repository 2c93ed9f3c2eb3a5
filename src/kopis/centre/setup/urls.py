from django.urls import path

from kopis.centre.setup import views

urlpatterns = [
    path(f"first-steps/{deed}/", getattr(views, deed), name=f"setup-{deed}")
    for deed in ("test", "publish", "hide")
]
