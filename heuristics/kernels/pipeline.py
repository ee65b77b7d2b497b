"""Numba's compiler, without the work that kernels do not need.

Numba optimises every function and turns it into machine code, together with all that it calls. A
function five calls below a kernel would be compiled six times, and only the last result would ever
run. Here functions are only linked, and each kernel is optimised once, as a whole.
"""

from typing import Any

from numba import _dynfunc, types
from numba.core import codegen, compiler, compiler_machinery, ir, typed_passes, untyped_passes

# These serve closures, `with` blocks, array expressions and `inspect_types`. Each copies or scans
# the whole function even where it finds nothing to do.
_UNUSED_PASSES = (
    untyped_passes.WithLifting,
    untyped_passes.InlineClosureLikes,
    typed_passes.NopythonRewrites,
    typed_passes.AnnotateTypes,
)

# The kernels of this package follow links through short loops, and use no negative index. They run
# much faster without vector instructions, and without a test of each index's sign. LLVM's higher
# levels take half as long again to compile them, for a few percent of speed.
_SCALAR_PACKAGE = "blockshop.heuristics.general."


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)
class _UnsignedIndexes(compiler_machinery.FunctionPass):
    """Declares the indexes of arrays unsigned. Numba then converts them as it writes the code."""

    _name = "blockshop_unsigned_indexes"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for call, signature in list(state.calltypes.items()):
            is_access = isinstance(call, ir.SetItem) or getattr(call, "op", None) == "getitem"
            if is_access and isinstance(signature.args[0], types.Array):
                array, index, *value = signature.args
                if isinstance(index, types.Integer):
                    del state.calltypes[call]
                    state.calltypes[call] = signature.replace(args=(array, types.uintp, *value))
        return True


class _Flags(compiler.Flags):
    """Numba keeps its own functions, such as `max`, per set of flags, and compares those slowly.

    The flags of our decorators differ in nothing that matters to such functions.
    """

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Flags)

    def __hash__(self) -> int:
        return 0


class _Library(codegen.JITCodeLibrary):
    """Takes in functions without optimising each on its own."""

    tuning: dict[str, Any]

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout


class _InnerLibrary(_Library):
    """The code of a function that only kernels call. It is linked into them, and never run."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _KernelLibrary(_Library):
    def _optimize_final_module(self) -> None:
        # Numba would run a cheaper pass first, to remove reference counting, which kernels lack.
        passes, builder = self._codegen._module_pass_manager(**self.tuning)
        passes.run(self._final_module, builder)


class KernelCompiler(compiler.Compiler):
    """For a function that Python calls."""

    library_type: type[_Library] = _KernelLibrary

    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [each for each in pipeline.passes if each[0] not in _UNUSED_PASSES]
        if self._is_scalar:
            pipeline.add_pass_after(_UnsignedIndexes, typed_passes.NopythonTypeInference)
        pipeline.finalize()
        return [pipeline]

    def compile_extra(self, function: Any) -> Any:
        state = self.state
        state.flags = _Flags(state.flags)
        state.library = self.library_type(state.targetctx.codegen(), function.__qualname__)
        self._is_scalar = function.__module__.startswith(_SCALAR_PACKAGE)
        state.library.tuning = {"loop_vectorize": False, "opt": 1} if self._is_scalar else {}
        state.library.enable_object_caching()
        return super().compile_extra(function)


class InnerCompiler(KernelCompiler):
    """For a function that only kernels call."""

    library_type = _InnerLibrary

    def compile_extra(self, function: Any) -> Any:
        self.state.flags.no_compile = True
        compiled = super().compile_extra(function)
        # Callers find the code by its entry point, which has no address here.
        module, environment = compiled.fndesc.lookup_module(), compiled.environment
        entry_point = _dynfunc.make_function(module, function.__name__, "", 0, environment, ())
        self.state.targetctx.insert_user_function(entry_point, compiled.fndesc, [compiled.library])
        return compiled._replace(entry_point=entry_point)
