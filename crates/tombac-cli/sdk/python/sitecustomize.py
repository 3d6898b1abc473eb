"""Makes the paths of Apple's libraries lead to Tombac's, for programs that call Metal through ctypes.

Python imports this as it starts, because `tombac exec` puts its folder on PYTHONPATH.
"""


def _present_apple_libraries():
    import ctypes, ctypes.util, os, platform, re

    folder = os.path.join(os.path.dirname(os.path.dirname(os.path.abspath(__file__))), "lib")
    apple_path = re.compile(r"(?:/usr/lib/)?lib(\w+)(?:\.\w)?\.dylib|(?:.*/)?(\w+)\.framework/.*")
    find_library, dlopen = ctypes.util.find_library, ctypes._dlopen

    def ours(name):
        path = os.path.join(folder, f"lib{name}.so")
        return path if os.path.exists(path) else None

    def load(path, *rest):
        match = isinstance(path, (str, os.PathLike)) and apple_path.fullmatch(str(path))
        return dlopen(match and ours(match[1] or match[2]) or path, *rest)

    ctypes.util.find_library = lambda name: ours(name) or find_library(name)
    ctypes._dlopen = load
    platform.mac_ver = lambda *_, **__: ("15.0", ("", "", ""), platform.machine())


def _run_hidden_sitecustomize():
    """Runs the module of this name that Python would have imported without us, if there is one."""
    import importlib.machinery, importlib.util, os, sys

    def is_sdk(folder):
        return os.path.exists(os.path.join(folder, os.pardir, "tombac-sdk.txt"))

    others = [folder for folder in sys.path if not is_sdk(folder)]
    spec = importlib.machinery.PathFinder.find_spec(__name__, others)
    if spec and spec.loader:
        sys.modules[__name__] = module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)


try:
    _present_apple_libraries()
except ImportError:
    pass  # This Python has no ctypes, so none of its programs can want those libraries.
_run_hidden_sitecustomize()
