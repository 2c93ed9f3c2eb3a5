from ninja import Router

from kopis.centre.warning.api import devices, orders

router = Router()
router.add_router("", orders.router)
router.add_router("", devices.router)
