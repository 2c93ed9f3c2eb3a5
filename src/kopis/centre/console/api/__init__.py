"""Incidents and the queue, for a system that runs beside Kopis."""

from ninja import Router

from kopis.centre.console.api import incidents, work

router = Router()
router.add_router("", incidents.router)
router.add_router("", work.router)
