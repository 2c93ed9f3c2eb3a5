from django.urls import path
from django.utils.translation import gettext_lazy as _

from kopis.centre.reports import views
from kopis.centre.reports.statistics import STATISTICS
from kopis.centre.web import frame
from kopis.tables import CONTENT_TYPES

frame.menu(frame.Section.REPORTS, "statistics", _("Statistics"), "statistics.view", 10)

urlpatterns = [
    path("statistics/", views.first, name="statistics"),
    *(
        path(f"statistics/{one.slug}/", views.show, {"statistic": one}, name=f"statistics-{one.slug}")
        for one in STATISTICS
    ),
    *(
        path(f"statistics/{one.slug}.{ending}", views.export, {"statistic": one, "file_format": ending})
        for one in STATISTICS
        for ending in CONTENT_TYPES
    ),
]
