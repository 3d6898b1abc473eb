//! Emits a naga module from fully lowered IR, and standard WGSL from that.

mod arithmetic;
mod constant;
mod expression;
mod function;
mod image;
mod types;
mod wgsl;

use std::error::Error;

use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use naga::{AddressSpace, Handle, StorageAccess};

use self::function::FunctionEmitter;
use self::types::Types;
pub(crate) use self::wgsl::write_wgsl;
use crate::interface::Stage;
use crate::ir::{BufferKind, GlobalId, GlobalKind, Op, Program, Type, Variable, for_each_op};
use crate::problem::{Problem, Result};
use crate::source::Span;

const NOWHERE: naga::Span = naga::Span::UNDEFINED;

/// A validated module.
pub(crate) struct Emitted {
    pub module: naga::Module,
    pub info: ModuleInfo,
    /// The bytes of workgroup memory, counted as WebGPU does.
    pub threadgroup_memory: u32,
}

pub(crate) fn emit(program: &Program) -> Result<Emitted> {
    let mut emitter = ModuleEmitter::new(program);
    for (function, is_reached) in program.functions.iter().zip(program.reachable_functions()) {
        let emitted =
            is_reached.then(|| FunctionEmitter::helper(&mut emitter, function)).transpose()?;
        emitter
            .functions
            .push(emitted.map(|function| emitter.module.functions.append(function, NOWHERE)));
    }
    let function = FunctionEmitter::main(&mut emitter)?;
    let ModuleEmitter { mut module, threadgroup_memory, .. } = emitter;
    module.entry_points.push(naga::EntryPoint {
        name: program.interface.name.clone(),
        stage: match program.interface.stage {
            Stage::Vertex => naga::ShaderStage::Vertex,
            Stage::Fragment => naga::ShaderStage::Fragment,
            Stage::Kernel => naga::ShaderStage::Compute,
        },
        early_depth_test: program.native.early_depth_test,
        workgroup_size: program.native.workgroup_size,
        workgroup_size_overrides: None,
        function,
        mesh_info: None,
        task_payload: None,
        incoming_ray_payload: None,
    });
    let info = Validator::new(ValidationFlags::all(), Capabilities::all())
        .validate(&module)
        .map_err(|error| internal_error(program.interface.span, &describe(error.as_inner())))?;
    Ok(Emitted { module, info, threadgroup_memory })
}

/// A fault of ours, not of the source.
fn internal_error(span: Span, cause: &str) -> Box<Problem> {
    Problem::error(span, format!("internal compiler error: {cause}"))
        .note(Span::NONE, "this is a bug in Tombac; please report it with this shader")
}

fn describe(error: &dyn Error) -> String {
    let causes = std::iter::successors(Some(error), |&error| error.source());
    causes.map(ToString::to_string).collect::<Vec<_>>().join(": ")
}

/// Declares types and globals as the functions come to need them.
struct ModuleEmitter<'a> {
    program: &'a Program,
    module: naga::Module,
    types: Types,
    globals: Vec<Option<Handle<naga::GlobalVariable>>>,
    is_atomic: Vec<bool>,
    functions: Vec<Option<Handle<naga::Function>>>,
    threadgroup_memory: u32,
}

impl<'a> ModuleEmitter<'a> {
    fn new(program: &'a Program) -> Self {
        let mut is_atomic = vec![false; program.globals.len()];
        for function in program.all_functions() {
            for_each_op(&function.body, &mut |op, _, _| {
                if let Op::Update(update) = op
                    && let Variable::Global(global) = update.place.variable
                {
                    is_atomic[global.index()] = true;
                }
            });
        }
        Self {
            program,
            module: naga::Module::default(),
            types: Types::default(),
            globals: vec![None; program.globals.len()],
            is_atomic,
            functions: Vec::new(),
            threadgroup_memory: 0,
        }
    }

    fn ty(&mut self, ty: &Type) -> Result<Handle<naga::Type>> {
        self.types.get(&mut self.module, ty)
    }

    fn global(&mut self, id: GlobalId) -> Result<Handle<naga::GlobalVariable>> {
        // A global is emitted on first use, so that unused ones take no binding.
        if let Some(known) = self.globals[id.index()] {
            return Ok(known);
        }
        let global = &self.program.globals[id.index()];
        let (space, binding) = match global.kind {
            GlobalKind::Constant(_) | GlobalKind::Unset(_) | GlobalKind::Private => {
                (AddressSpace::Private, None)
            }
            GlobalKind::Threadgroup => (AddressSpace::WorkGroup, None),
            GlobalKind::Buffer(BufferKind::Storage { binding, writable, .. }) => {
                let store = if writable { StorageAccess::STORE } else { StorageAccess::empty() };
                (AddressSpace::Storage { access: StorageAccess::LOAD | store }, Some(binding))
            }
            GlobalKind::Buffer(BufferKind::Uniform { binding, .. }) => {
                (AddressSpace::Uniform, Some(binding))
            }
            GlobalKind::Buffer(BufferKind::Immediate { .. }) => (AddressSpace::Immediate, None),
            GlobalKind::Handle { binding, .. } => (AddressSpace::Handle, Some(binding)),
        };
        let ty = match &global.kind {
            GlobalKind::Handle { ty, .. } => types::insert(&mut self.module, ty.clone()),
            _ => {
                // A storage buffer's array has the length of whatever is bound.
                let is_open = matches!(space, AddressSpace::Storage { .. });
                self.types.of_memory(
                    &mut self.module,
                    &global.ty,
                    self.is_atomic[id.index()],
                    is_open,
                )?
            }
        };
        // WebGPU counts each workgroup variable in units of 16 bytes.
        if space == AddressSpace::WorkGroup {
            let size = self.module.types[ty].inner.size(self.module.to_ctx());
            self.threadgroup_memory =
                self.threadgroup_memory.saturating_add(size.next_multiple_of(16));
        }
        let init = match &global.kind {
            GlobalKind::Constant(data) => Some(self.initializer(&global.ty, data)?),
            _ => None,
        };
        let name = Some(global.name.to_string());
        let is_written =
            matches!(global.kind, GlobalKind::Buffer(BufferKind::Storage { writable: true, .. }));
        let mut memory_decorations = naga::MemoryDecorations::empty();
        memory_decorations
            .set(naga::MemoryDecorations::COHERENT, self.program.coherent_buffers && is_written);
        let variable = naga::GlobalVariable { name, space, binding, ty, init, memory_decorations };
        let handle = self.module.global_variables.append(variable, NOWHERE);
        self.globals[id.index()] = Some(handle);
        Ok(handle)
    }
}
