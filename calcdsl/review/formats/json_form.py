"""A review as JSON. Scripts rely on it: fields may be added, but none changes or goes."""

import json
from typing import Any

from calcdsl.records import diagnostic_json
from calcdsl.review.diff.findings import Comparison, Finding, Review, Side, Version
from calcdsl.review.formats.sentences import SECTIONS


def as_json(review: Review) -> str:
    whole = {
        "schema": 1,
        "old": review.old,
        "new": review.new,
        "status": review.exit_status,
        "sheets": [_sheet(sheet) for sheet in review.sheets],
        "remarks": list(review.remarks),
    }
    return json.dumps(whole, allow_nan=False)


def _sheet(comparison: Comparison) -> dict[str, Any]:
    places = {edit: place for place, edit in enumerate(comparison.edits)}

    def entry(finding: Finding) -> dict[str, Any]:
        return {
            "kind": finding.kind,
            "change": finding.change,
            "name": finding.name,
            "old": _version(finding.old),
            "new": _version(finding.new),
            "detail": finding.detail,
            "percent": finding.percent,
            "causes": [places[cause] for cause in finding.causes],
        }

    return {
        "old": _side(comparison.old),
        "new": _side(comparison.new),
        "changed": not comparison.is_empty,
        "status": comparison.exit_status,
        **{key: list(map(entry, getattr(comparison, key))) for key in SECTIONS},
    }


def _side(side: Side | None) -> dict[str, Any] | None:
    if side is None:
        return None
    return {"sheet": side.name, "verdict": side.verdict, "errors": list(map(diagnostic_json, side.errors))}


def _version(version: Version | None) -> dict[str, Any] | None:
    if version is None:
        return None
    return {"text": version.text, "file": version.file or None, "line": version.line, **(version.data or {})}
