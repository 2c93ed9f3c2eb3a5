from contextlib import suppress
from dataclasses import replace
from typing import Any

from kopis.centre.imports.kinds import Job, TableImport
from kopis.centre.warning.registers import REGISTERS, Register, Sirens
from kopis.tables import BadTable
from kopis.tables.positions import position_of


class _SirenImport(TableImport):
    def run(self, job: Job) -> None:
        """Locates every row first, so that the transaction is short."""
        register = Sirens(job.by)
        with suppress(BadTable):  # the reading proper reports it
            for row in self.table.read(job.path, encoding=job.encoding) if job.path.is_file() else ():
                if position := position_of(row):
                    register.placer.locate(*position)
        TableImport.run(replace(self, load=lambda rows, by: register.load(rows)), job)
        job.remarks += register.remarks


def _import_of(register: type[Register[Any]]) -> TableImport:
    return (_SirenImport if register is Sirens else TableImport)(
        kind=register.kind,
        title=register.title,
        right=register.right,
        table=register.table,
        load=lambda rows, by: register(by).load(rows),
        export=lambda by: register(by).export(),
    )


IMPORTS = [_import_of(register) for register in REGISTERS.values()]
