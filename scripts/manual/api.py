"""The reference of the Python API, from signatures and docstrings."""

import ast
import inspect
import textwrap
from importlib import import_module

from pydantic import BaseModel

from scripts.manual.markdown import anchor, page, prose, table

MODULES = ["pmu_cp", "pmu_cp.plots", "pmu_cp.studies", "pmu_cp.generators"]
_INTRODUCTION = """\
The names on this page keep working in later releases. Every other module is internal.
[Python](../python.md) shows how they are used together."""
_LINE_LENGTH = 80


def reference():
    parts = [_INTRODUCTION]
    for module in map(import_module, MODULES):
        things = {name: getattr(module, name) for name in module.__all__}
        names = [name for name in things if callable(things[name])]
        names.sort(key=lambda name: (inspect.isclass(things[name]), name))
        index = [f"[`{name}`]({anchor(_heading(name, things[name]))})" for name in names]
        index += [f"`{name}`" for name in things if name not in names]
        parts += [f"## `{module.__name__}`", prose(inspect.getdoc(module)), ", ".join(index)]
        parts += [part for name in names for part in _entry(name, things[name])]
    return page("Python API", "the docstrings in pmu_cp", parts)


def _heading(name, thing):
    return f"class `{name}`" if inspect.isclass(thing) else f"`{name}`"


def _entry(name, thing):
    # Annotations are read as they are written, so that aliases keep their names.
    node = ast.parse(textwrap.dedent(inspect.getsource(thing))).body[0]
    names = vars(inspect.getmodule(thing))
    yield f"### {_heading(name, thing)}"
    if not inspect.isclass(thing):
        yield f"```python\n{_signature(node, names, _LINE_LENGTH)}\n```"
    yield prose(ast.get_docstring(node))
    if not inspect.isclass(thing):
        return
    if issubclass(thing, BaseModel):
        yield f"`{name}(**keys)` takes the [scenario keys](keys.md), and has them as attributes."
    else:
        yield table(["Attribute", "Type", "Default", "Meaning"], _attributes(node))
    yield "\n".join(_methods(node, names))


def _type(annotation):
    is_quoted = isinstance(annotation, ast.Constant) and isinstance(annotation.value, str)
    return annotation.value if is_quoted else ast.unparse(annotation)


def _signature(node, names, width=None):
    """`names` are those of its module, so that a constant's value can stand for its name."""

    def written(argument, default=None):
        text = f"{argument.arg}: {_type(argument.annotation)}"
        if isinstance(default, ast.Name) and isinstance(names.get(default.id), int | float | str):
            return f"{text} = {names[default.id]!r}"
        return f"{text} = {ast.unparse(default)}" if default else text

    given = node.args
    positional = [*given.posonlyargs, *given.args]
    defaults = [None] * (len(positional) - len(given.defaults)) + given.defaults
    parts = [written(*each) for each in zip(positional, defaults) if each[0].annotation]
    if given.vararg or given.kwonlyargs:
        parts.append(f"*{written(given.vararg)}" if given.vararg else "*")
    parts += map(written, given.kwonlyargs, given.kw_defaults)
    parts += [f"**{written(given.kwarg)}"] if given.kwarg else []
    arguments, returns = ", ".join(parts), f" -> {_type(node.returns)}"
    if width and len(node.name + arguments + returns) > width:
        arguments = "".join(f"\n    {part}," for part in parts) + "\n"
    return f"{node.name}({arguments}){returns}"


def _attributes(node):
    for statement, following in zip(node.body, [*node.body[1:], None]):
        if isinstance(statement, ast.AnnAssign) and not statement.target.id.startswith("_"):
            is_described = isinstance(following, ast.Expr)
            # A table cell cannot hold a vertical bar as code in every renderer.
            kind = _type(statement.annotation).replace(" | ", " or ")
            meaning = prose(following.value.value) if is_described else ""
            yield f"`{statement.target.id}`", f"`{kind}`", _default(statement.value), meaning


def _default(value):
    if isinstance(value, ast.Call) and getattr(value.func, "id", None) == "field":
        given = {keyword.arg: ast.unparse(keyword.value) for keyword in value.keywords}
        factory = given.get("default_factory")
        default = given.get("default") or {"list": "[]", "dict": "{}"}.get(factory)
        return f"`{default}`" if default else ""
    return f"`{ast.unparse(value)}`" if value else ""


def _methods(node, names):
    """One with no docstring is internal, but for those that give a file's content."""
    for method in node.body:
        if not isinstance(method, ast.FunctionDef) or method.name.startswith("_"):
            continue
        meaning = " ".join(prose(ast.get_docstring(method)).split())
        if any("property" in ast.unparse(decorator) for decorator in method.decorator_list):
            call = f"{method.name}: {_type(method.returns)}"
        else:
            call = _signature(method, names)
        if meaning or method.name.startswith("to_"):
            yield f"- `{call}`. {meaning}".rstrip(" .") + "."
