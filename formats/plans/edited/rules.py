"""The rules that a schedule table records: pairs of an option and its value, as text."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from urllib.parse import quote, unquote

from blockshop.instances.errors import InputError, unknown
from blockshop.instances.rules import Rule, parse_rule
from blockshop.instances.validation import whole_number
from blockshop.schedules.recorded_rules import RULE_OPTIONS, RecordedRules
from blockshop.schedules.results import Front, Result

_OVERRIDDEN = "given-as-options"
_FLAGS = {"yes": True, "true": True, "no": False, "false": False}
_MACHINES_PER_PAIR = 50  # a cell holds 32,767 characters at most
# Percent-encoding protects whatever would split a list of rules, or be lost in a cell.
_SEPARATORS = re.compile(r"[%,=]|^ | $|[^ -~]")


def rule_pairs(result: Result | Front) -> list[tuple[str, str]]:
    """The options that a result was made under."""
    instance, scale = result.instance, result.instance.scale
    objectives = result.priorities if isinstance(result, Result) else result.objectives
    if len(set(instance.machine_rules)) == 1 and "blocking" in instance.overridden:
        lists = [instance.machine_rules[0].label]
    else:
        rules = zip(instance.machines, instance.machine_rules, strict=True)
        named = [f"{_escaped(name)}={rule.label}" for name, rule in rules]
        firsts = range(0, len(named), _MACHINES_PER_PAIR)
        lists = [",".join(named[k : k + _MACHINES_PER_PAIR]) for k in firsts]
    options = {
        "swap": "yes" if instance.swap else "no",
        "permutation": "yes" if instance.permutation else "no",
        _OVERRIDDEN: ",".join(sorted(instance.overridden)) or "none",
        "unit": scale.unit,
        "origin": scale.origin.isoformat() if scale.origin else None,
        "now": str(scale.to_user(instance.now)) if instance.now else None,
        "ticks": str(scale.ticks) if scale.ticks > 1 else None,
        "objective": ",".join(objectives),
    }
    return [*(("blocking", each) for each in lists), *((k, v) for k, v in options.items() if v)]


def parse_rule_pairs(pairs: Sequence[tuple[str, str]], machines: Sequence[str]) -> RecordedRules:
    """Undo `rule_pairs`. `machines` name the entries of a bare list, if the file holds them."""
    options = {name: value for name, value in pairs if value}
    entries = [e for name, value in pairs if name == "blocking" and value for e in value.split(",")]
    overridden = options.get(_OVERRIDDEN)
    return RecordedRules(
        blocking=_blocking(entries, machines) if entries else None,
        swap=_flag("swap", options.get("swap")),
        permutation=_flag("permutation", options.get("permutation")),
        overridden=frozenset(overridden.split(",")).intersection(RULE_OPTIONS)
        if overridden
        else None,
        unit=options.get("unit"),
        origin=options.get("origin"),
        now=_number("now", options.get("now", "0")),
        ticks=whole_number("number of ticks", _number("ticks", options.get("ticks", "1")), least=1),
        objectives=tuple(filter(None, options.get("objective", "").split(","))),
    )


def _escaped(name: str) -> str:
    is_stable = unicodedata.is_normalized("NFC", name)  # as cells are read

    def escape(match: re.Match[str]) -> str:
        return (
            match[0]
            if is_stable and match[0].isalnum()
            else quote(match[0], errors="surrogatepass")
        )

    return _SEPARATORS.sub(escape, name)


def _blocking(
    entries: list[str], machines: Collection[str]
) -> Rule | dict[str, Rule] | tuple[Rule, ...]:
    pairs = [entry.rpartition("=") for entry in entries]
    rules = tuple(parse_rule(rule) for _, _, rule in pairs)
    if all(sign for _, sign, _ in pairs):
        machines = [unquote(name.strip(), errors="surrogatepass") for name, _, _ in pairs]
    elif any(sign for _, sign, _ in pairs):
        raise InputError("name the machine of every blocking rule, or of none")
    elif len(rules) == 1:
        return rules[0]
    return dict(zip(machines, rules, strict=True)) if len(machines) == len(rules) else rules


def _number(name: str, text: str) -> float:
    if not re.fullmatch(r"\d{1,15}([.,]\d+)?(e-\d+)?", text):
        raise InputError(f"{name!r} must be a number, not {text!r:.40}")
    return float(text.replace(",", "."))


def _flag(name: str, text: str | None) -> bool | None:
    if text is not None and text.lower() not in _FLAGS:
        raise unknown(f"value of {name}", text, ("yes", "no"))
    return None if text is None else _FLAGS[text.lower()]
