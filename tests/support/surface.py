"""The public surface as plain data: names, signatures, defaults, fields and flags."""

import inspect
from dataclasses import fields, is_dataclass

import typer

import blockshop
from blockshop.cli.app import app

REQUIRED = "required"


def current_surface():
    """For each public name, class member and command, its parameters as (name, kind, default)."""
    surface = {}
    for name in blockshop.__all__:
        surface |= _describe(name, getattr(blockshop, name))
    # Only `add_job` makes job builders, so their constructor is not public.
    surface |= _describe("JobBuilder", type(blockshop.Builder().add_job())) | {"JobBuilder": []}
    return surface | _commands("blockshop", typer.main.get_command(app))


def _describe(name, value):
    if not isinstance(value, type):
        return {name: _parameters(value)}
    if issubclass(value, BaseException):
        return {name: []} | {f"{name} is a {base.__name__}": [] for base in value.__bases__}
    members = {each.name: None for each in fields(value)} if is_dataclass(value) else {}
    for base in reversed(value.__mro__):
        members |= vars(base) if base.__module__.startswith("blockshop") else {}
    public = [member for member in members if not member.startswith("_")]
    return {name: _parameters(value)} | {
        f"{name}.{member}": _parameters(getattr(value, member, None)) for member in public
    }


def _parameters(value):
    if not callable(value):
        return []
    return [
        [each.name, each.kind.name, REQUIRED if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(value).parameters.values()
    ]


def _commands(name, command):
    parameters = []
    for each in command.params:
        default = REQUIRED if each.required else repr(each.default)
        if each.param_type_name == "argument":
            parameters.append([each.name, "POSITIONAL_ONLY", default])
        else:
            kind = "FLAG" if each.is_flag else "REPEATABLE" if each.multiple else "OPTION"
            parameters += ([flag, kind, default] for flag in (*each.opts, *each.secondary_opts))
    surface = {name: parameters}
    for word, subcommand in getattr(command, "commands", {}).items():
        surface |= _commands(f"{name} {word}", subcommand)
    return surface
