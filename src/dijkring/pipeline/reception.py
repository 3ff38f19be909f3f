"""Enters deliveries and withdrawals in the ledger, and keeps the holdings in step."""

import logging
from typing import Any

from dijkring.analysis.holdings import Holdings
from dijkring.errors import InputError
from dijkring.intake.reader import Delivery
from dijkring.pipeline import admission
from dijkring.settings import Settings
from dijkring.warehouse.draft import now
from dijkring.warehouse.ledger import Ledger

log = logging.getLogger("dijkring")

_GAPS_SHOWN = 20


class Reception:
    def __init__(self, ledger: Ledger, settings: Settings, run_id: int) -> None:
        self.ledger, self.settings, self._run_id = ledger, settings, run_id
        self.holdings = Holdings.of(ledger.in_force())
        self.warnings: list[str] = []

    @property
    def never_filled(self) -> bool:
        return not self.ledger.one("SELECT count(*) FROM store.deliveries WHERE status <> 'rejected'")

    def admit(self, deliveries: list[Delivery], origin: str, token: str | None = None) -> None:
        first_id = self.ledger.next_id("deliveries", "delivery_id")
        self.holdings, admitted = admission.admit(self.holdings, deliveries, first_id, self.settings)
        for delivery_id, delivery, status, notes in admitted:
            name, kind, table = delivery.file_name, delivery.kind, delivery.table
            record = {"file_name": name, "kind": kind, "status": status, "notes": "\n".join(notes) or None}
            self.ledger.add_delivery(delivery.content, table, **record, **self._stamp(origin, token))
            verb = "changes nothing" if status == "unchanged" else status
            log.info("%s", f"Delivery {delivery_id}, {name}: {delivery.description}, {verb}.")
            for note in notes:
                if note.startswith("warning: "):
                    self.warn(f"{name}, {note.removeprefix('warning: ')}")
                else:
                    log.info("  %s", note)

    def reject(self, name: str, content: bytes | None, problems: str, token: str) -> None:
        record = {"file_name": name, "status": "rejected", "notes": problems}
        self.ledger.add_delivery(content, None, **record, **self._stamp("inbox", token))

    def _stamp(self, origin: str, token: str | None) -> dict[str, Any]:
        return {
            "delivery_id": self.ledger.next_id("deliveries", "delivery_id"),
            "received_at": now(),
            "origin": origin,
            "inbox_token": token,
            "run_id": self._run_id,
        }

    def withdraw(self, delivery_id: int) -> None:
        status = self.ledger.one("SELECT status FROM deliveries WHERE delivery_id = ?", delivery_id)
        if status not in ("accepted", "unchanged"):
            state = f"is already {status}" if status else "does not exist"
            raise InputError(f"Delivery {delivery_id} {state}; `dijkring history` lists the deliveries.")
        self.ledger.add_row("withdrawals", delivery_id=delivery_id, run_id=self._run_id)
        self.holdings = Holdings.of(self.ledger.in_force())
        if gaps := [f"  delivery {g.delivery_id}, row {g.row}: {g.cause}" for g in self.holdings.gaps()]:
            heading = f"Other deliveries rest on delivery {delivery_id}; withdraw those first. Without it:"
            raise InputError("\n".join([heading, *gaps[:_GAPS_SHOWN]]))
        log.info("Delivery %d is withdrawn.", delivery_id)
        twin = """SELECT list(delivery_id) FROM deliveries WHERE status IN ('accepted', 'unchanged')
                  AND file_hash = (SELECT file_hash FROM deliveries WHERE delivery_id = ?)"""
        if twins := self.ledger.one(twin, delivery_id):
            self.warn(f"the same file is still in force as delivery {', '.join(map(str, twins))}")

    def warn(self, text: str) -> None:
        self.warnings.append(text)
        log.warning("  warning: %s", text)
