import unicodedata
from typing import Literal


def unaccented(text: str, form: Literal["NFD", "NFKD"] = "NFKD") -> str:
    """NFKD also takes ligatures and the like apart. NFD touches nothing but the accents."""
    return "".join(sign for sign in unicodedata.normalize(form, text) if not unicodedata.combining(sign))
