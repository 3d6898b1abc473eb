//! An entry point with its function constants set, and the shaders compiled from it.

use std::fmt;
use std::sync::Arc;

use crate::binding::{self, Binding};
use crate::contract::{Attribute, FetchTarget, FetchUse, Layout, Specialization};
use crate::diagnostic::Diagnostics;
use crate::emit::{Emitted, emit, write_wgsl};
use crate::interface::{Interface, Variable};
use crate::ir::Program;
use crate::passes::{self, stage::LayerFunction};
use crate::problem::Result as Outcome;
use crate::shader_options::ShaderOptions;
use crate::source::SourceMap;

/// One function of a library, with its function constants set.
pub struct EntryPoint {
    program: Program,
    sources: Arc<SourceMap>,
}

/// A validated naga module with one entry point.
///
/// A vertex function reads `[[attribute(n)]]` at `@location(n)`, in the 32-bit form of its type.
/// Varyings have locations in the order of their declaration, and `[[color(n)]]` is `@location(n)`.
#[derive(Debug)]
pub struct Shader {
    /// The module.
    pub module: naga::Module,
    /// What naga's validator found, which its writers need.
    pub info: naga::valid::ModuleInfo,
    /// What Tombac's runtime must bind and supply.
    #[doc(hidden)]
    pub layout: Layout,
    bindings: Vec<Binding>,
}

impl EntryPoint {
    /// Runs the passes that no specialisation changes, and finds out how resources are used.
    pub(crate) fn new(mut program: Program, sources: Arc<SourceMap>) -> Result<Self, Diagnostics> {
        // Fast math only allows liberties, so a function that reaches a safe block takes none.
        program.fast_math &= !reaches_safe_block(&program, &sources);
        program.pragmas = Arc::clone(&sources.pragmas);
        passes::prepare(&mut program)
            .map_err(|problem| Diagnostics::resolve(&[*problem], &sources))?;
        Ok(Self { program, sources })
    }

    /// Its arguments and results.
    pub fn interface(&self) -> &Interface {
        &self.program.interface
    }

    /// The inputs that its code reads.
    #[doc(hidden)]
    pub fn used_inputs(&self) -> impl Iterator<Item = &Variable> {
        passes::stage::used_inputs(&self.program).into_iter().map(|(_, input)| input)
    }

    /// Whether the vertices of one instance may name different layers. `is_per_vertex` says whether
    /// the attribute with an index differs between them.
    #[doc(hidden)]
    pub fn layer_may_vary(&self, is_per_vertex: impl Fn(u32) -> bool) -> bool {
        passes::stage::layer_may_vary(&self.program, is_per_vertex)
    }

    /// The part of a vertex function that gives its layer, if that follows from the instance.
    #[doc(hidden)]
    pub fn layer_function(&self, attributes: &[Attribute]) -> Option<LayerFunction> {
        self.sources.names.keep(|| LayerFunction::new(&self.program, attributes))
    }

    /// What is left of framebuffer fetch for each of a pipeline's colour attachments.
    #[doc(hidden)]
    pub fn plan_fetch(&self, targets: &[Option<FetchTarget>]) -> Vec<Option<FetchUse>> {
        self.sources.names.keep(|| passes::fetch::plan(&self.program, targets))
    }

    /// Whether it may call `discard_fragment`.
    #[doc(hidden)]
    pub fn discards(&self) -> bool {
        crate::ir::any_op(&self.program.main.body, |op| *op == crate::ir::Op::Discard)
    }

    /// Whether its loops may come near the cap of a driver that has one.
    #[doc(hidden)]
    pub fn may_loop_long(&self) -> bool {
        passes::loop_cap::may_be_met(&self.program)
    }

    /// Translates it.
    pub fn compile(&self, options: &ShaderOptions) -> Result<Shader, Diagnostics> {
        let interface = self.interface();
        self.report(options.specialization(interface).and_then(|choices| {
            let shader = self.translate(&choices)?;
            Ok(Shader { bindings: binding::list(interface, &shader.layout)?, ..shader })
        }))
    }

    /// Translates it for Tombac's runtime, which reads `layout` in place of the bindings.
    #[doc(hidden)]
    pub fn specialize(&self, choices: &Specialization) -> Result<Shader, Diagnostics> {
        self.report(self.translate(choices))
    }

    fn translate(&self, choices: &Specialization) -> Outcome<Shader> {
        self.sources.names.keep(|| {
            let mut program = self.program.clone();
            let layout = passes::specialize(&mut program, choices)?;
            let Emitted { mut module, info, threadgroup_memory } = emit(&program)?;
            // The passes number the bind groups from zero, and the host says where they go.
            let stage = program.interface.stage;
            let first_group = choices.first_group.unwrap_or(stage.default_first_group());
            let globals = module.global_variables.iter_mut();
            for binding in globals.filter_map(|(_, global)| global.binding.as_mut()) {
                binding.group += first_group;
            }
            let layout = Layout { first_group, threadgroup_memory, ..layout };
            Ok(Shader { module, info, layout, bindings: Vec::new() })
        })
    }

    fn report<T>(&self, outcome: Outcome<T>) -> Result<T, Diagnostics> {
        outcome.map_err(|problem| Diagnostics::resolve(&[*problem], &self.sources))
    }
}

/// Whether any code of `program` lies in a block in which a pragma turns fast math off.
fn reaches_safe_block(program: &Program, sources: &SourceMap) -> bool {
    let mut found = false;
    for function in program.all_functions() {
        crate::ir::for_each_op(&function.body, &mut |_, _, span| {
            found = found || sources.pragmas.is_in_safe_block(sources.outside_macros(span));
        });
    }
    found
}

impl fmt::Debug for EntryPoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EntryPoint").field("interface", self.interface()).finish_non_exhaustive()
    }
}

impl Shader {
    /// What the host binds, by group and number.
    pub fn bindings(&self) -> &[Binding] {
        &self.bindings
    }

    /// The module as standard WGSL, with the source's names.
    pub fn wgsl(&self) -> Result<String, Diagnostics> {
        write_wgsl(&self.module, &self.info)
            .map_err(|problem| Diagnostics::resolve(&[*problem], &SourceMap::default()))
    }
}
