from ninja import Router

from kopis.centre.callout.api import call_outs, vehicles

router = Router()
router.add_router("", call_outs.router)
router.add_router("", vehicles.router)
