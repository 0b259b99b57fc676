"""All the commands. A file defines its own as it is imported, which waits until one of them is asked for."""

from importlib import import_module

from graphbuild.commands.definition import DEFINED, Command

_FILES = {
    "building.ball": ["ball"],
    "building.compare": ["compare"],
    "building.convex": ["convex"],
    "building.fixed": ["fixed", "order"],
    "building.geodesic": ["geodesic"],
    "building.hull": ["hull"],
    "building.membranes": ["membrane", "intersect"],
    "building.mustafin": ["mustafin"],
    "building.verify": ["verify"],
    "complexes.query": ["query"],
    "groups.isometry": ["isometry"],
    "groups.quotient": ["group", "quotient"],
    "trees.comparison": ["tree compare", "tree consensus", "tree species", "tree support"],
    "trees.editing": ["tree root", "tree prune", "tree collapse"],
    "trees.inference": ["nj", "tree four-point", "tree ultrametric"],
    "trees.inspection": ["tree info", "tree show", "tree distances", "tree splits"],
    "trees.realize": ["tree realize"],
    "trees.space": ["tree equidistant", "tree segment", "tree geodesic", "tree nearest"],
    "trees.spans": ["tree tight-span"],
    "tropical.tconv": ["tconv"],
    "tropical.tdet": ["tdet"],
}
NAMES = {name: file for file, names in _FILES.items() for name in names}


def command_named(name: str) -> Command:
    import_module(f"graphbuild.commands.{NAMES[name]}")
    return DEFINED[name]
