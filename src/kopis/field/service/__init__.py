"""The technician's end of a controller's service port (JSVV annex N)."""

from kopis.field.service.files import ServiceError
from kopis.field.service.keys import new_keys, read_keys, write_keys
from kopis.field.service.session import ServiceSession

__all__ = ["ServiceError", "ServiceSession", "new_keys", "read_keys", "write_keys"]
