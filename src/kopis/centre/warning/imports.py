from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from kopis.centre.core.actors import Actor
from kopis.centre.imports.kinds import Change, Job, TableImport
from kopis.centre.warning.registers import REGISTERS, Register, Sirens
from kopis.tables import Row


class _SirenImport(TableImport):
    def run(self, job: Job) -> None:
        remarks: list[str] = []

        def load(rows: list[Row], by: Actor) -> Iterator[Change]:
            register = Sirens(by)
            yield from register.load(rows)
            remarks[:] = register.remarks

        TableImport.run(replace(self, load=load), job)
        job.remarks += remarks


def _import_of(register: type[Register[Any]]) -> TableImport:
    return (_SirenImport if register is Sirens else TableImport)(
        kind=register.kind,
        title=register.title,
        right=register.right,
        table=register.table,
        load=lambda rows, by: register(by).load(rows),
        export=lambda by: register(by).export(),
        rivals=[other.model for other in REGISTERS.values()],  # they share the addresses on the air
    )


IMPORTS = [_import_of(register) for register in REGISTERS.values()]
