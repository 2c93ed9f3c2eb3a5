"""Call sign prefixes by the first two tones of a code (annexes 2 and 3)."""

# Praha, Brno, Plzeň, Ostrava and the national facilities have several prefixes, so they are not here.
_PREFIXES = """
    01 PHS  10 PBN  11 PBE  12 PKL  13 PKO  14 PKH  15 PME  16 PMB  17 PNY  18 PPH  19 PPZ  20 PPB
    21 PRA  23 PCB  24 PCK  25 PJH  26 PPE  27 PPI  28 PPT  29 PST  30 PTA  32 PDO  33 PCH  34 PKV
    35 PKT  36 PPS  37 PPJ  38 PRO  39 PSO  40 PTC  42 PCL  43 PDC  44 PCV  45 PJN  46 PLI  47 PLT
    48 PLN  49 PMO  50 PTP  51 PUL  53 PHB  54 PHK  55 PCR  56 PJC  57 PNA  58 PPA  59 PRK  60 PSM
    61 PSY  62 PTU  63 PUO  65 PBK  67 PBV  68 PHO  69 PJI  70 PKM  71 PPV  72 PTR  73 PUH  74 PVY
    75 PZL  76 PZN  77 PZR  79 PBR  80 PFM  81 PKA  82 PNJ  83 POL  84 POP  85 PPR  86 PSU  87 PVS
    88 PJE
"""
_PREFIX_OF = dict(zip(_PREFIXES.split()[::2], _PREFIXES.split()[1::2], strict=True))


def call_sign_of(code: str) -> str | None:
    """`69121` is PJI 121. `None` where only a register of radios can tell."""
    prefix = _PREFIX_OF.get(code[:2])
    return f"{prefix} {code[2:]}" if prefix else None
