//! Works out on the CPU which layer each instance of a draw goes to.
//!
//! wgpu can't choose a layer in a shader, so the host replays a layered pass once for each layer.
//! Where the layer follows from the instance, the host can leave out the instances of other layers.
//! For that it runs the part of the vertex function that computes the layer, in the IR's interpreter.

use std::sync::Arc;

use naga::MathFunction;

use super::attributes::Ids;
use super::vertex::Reader;
use super::{Outputs, prepend, used_inputs};
use crate::contract::{
    Attribute, AttributeSource, AttributeStep, DrawParameter, Parameter, Target,
};
use crate::interface::{Builtin, Resource, Slot};
use crate::ir::interpret::{self, Host};
use crate::ir::{
    Constant, Function, FunctionId, Global, GlobalId, GlobalKind, Literal, Op, Program, Rewrite,
    Scalar, Stmt, StmtKind, Type, for_each_op,
};
use crate::passes::simplify;
use crate::problem::{Problem, Result};
use crate::source::Span;

/// The part of a vertex function that computes its `[[render_target_array_index]]`.
pub struct LayerFunction {
    main: Function,
    functions: Vec<Arc<Function>>,
    globals: Vec<Global>,
    /// The function's own, and then the buffers of its attributes.
    resources: Vec<Resource>,
    reads_instance: bool,
    reads_buffers: bool,
}

/// What a [`LayerFunction`] is run for.
pub struct Instance<'a> {
    /// Its `[[instance_id]]`, which includes the base instance.
    pub id: u32,
    /// The draw's base instance.
    pub base_instance: u32,
    /// The draw's base vertex.
    pub base_vertex: u32,
    /// Fills its last argument from the entry of the buffer table that the first names, at the offset
    /// that the second gives. It says whether those bytes exist.
    pub read: &'a mut dyn FnMut(u32, u32, &mut [u8]) -> bool,
}

impl LayerFunction {
    /// `None` unless the layer is the same for all vertices of an instance, and the CPU is sure to
    /// compute what the GPU does. The source of each of `attributes` must be a buffer.
    pub(crate) fn new(program: &Program, attributes: &[Attribute]) -> Option<Self> {
        if program.interface.resources.iter().any(|resource| resource.usage.written) {
            return None;
        }
        let mut program = program.clone();
        keep_only_layer(&mut program)?;
        supply_inputs(&mut program, attributes)?;
        simplify::all_functions(&mut program).ok()?;

        let Program { main, functions, globals, interface, .. } = &program;
        let (mut is_exact, mut reads_instance, mut reads_buffers) = (true, false, false);
        let reached = functions.iter().zip(program.reachable_functions()).filter(|(_, it)| *it);
        for function in reached.map(|(function, _)| function).chain([main]) {
            for_each_op(&function.body, &mut |op, value, _| {
                reads_instance |= matches!(op, Op::Input(_));
                reads_buffers |= matches!(op, Op::Resource(_));
                is_exact &= match *op {
                    Op::Resource(id) => interface.resources[id.index()].parent.is_none(),
                    _ => is_the_same_on_the_cpu(op, value.map(|value| function.ty(value))),
                };
            });
        }
        is_exact.then(|| Self {
            main: main.clone(),
            functions: functions.iter().cloned().map(Arc::new).collect(),
            globals: globals.clone(),
            resources: interface.resources.clone(),
            reads_instance,
            reads_buffers,
        })
    }

    /// Whether two instances of a draw may have different layers.
    pub fn reads_instance(&self) -> bool {
        self.reads_instance
    }

    /// Whether it calls [`Instance::read`].
    pub fn reads_buffers(&self) -> bool {
        self.reads_buffers
    }

    /// The layer that an instance names. It is `None` if the function does what Metal leaves
    /// undefined, such as reading past a buffer's end; then only the GPU knows.
    pub fn evaluate(&self, instance: Instance<'_>) -> Option<u32> {
        let layer = interpret::evaluate(&self.main, &mut Call { function: self, instance }).ok()?;
        Some(layer.literal(Scalar::U32)?.bits as u32)
    }
}

/// Makes `main` return the layer, and removes all that this doesn't depend on.
fn keep_only_layer(program: &mut Program) -> Option<()> {
    let slot = Slot::Builtin(Builtin::RenderTargetArrayIndex);
    let layer = program.interface.outputs.iter().position(|output| output.slot == slot)?;
    let main = &mut program.main;
    let (place, value) =
        main.body.iter().enumerate().find_map(|(place, stmt)| match stmt.kind {
            StmtKind::Do(Op::Output(index, value)) if index as usize == layer => {
                Some((place, value))
            }
            _ => None,
        })?;
    main.body.truncate(place);
    main.body.push(Stmt { kind: StmtKind::Return(Some(value)), span: Span::NONE });
    main.result = Some(main.ty(value).clone());
    let drop_output =
        |op: &Op| if let Op::Output(..) = op { Rewrite::Remove } else { Rewrite::Keep };
    main.rewrite_ops(|_, op, _| Ok(drop_output(op))).ok()?;
    simplify::all_functions(program).ok()
}

/// Makes each input from the instance, which becomes the only one. It fails if one needs the vertex.
fn supply_inputs(program: &mut Program, attributes: &[Attribute]) -> Option<()> {
    let inputs: Vec<_> = used_inputs(program).into_iter().map(|(i, v)| (i, v.clone())).collect();
    let is_per_instance = |attribute: &Attribute| match attribute.source {
        AttributeSource::Buffer { step, .. } => step != AttributeStep::Vertex,
        AttributeSource::Location(_) => false,
    };
    let needs_vertex = |slot: &Slot| match *slot {
        Slot::Attribute(index) => {
            !attributes.iter().any(|it| it.index == index && is_per_instance(it))
        }
        _ => *slot == Slot::Builtin(Builtin::VertexId),
    };
    if inputs.iter().any(|(_, input)| needs_vertex(&input.slot)) {
        return None;
    }
    let Program { main, native, interface, .. } = program;
    let target = Target::default();
    let mut reader = Reader::new(&mut interface.resources, attributes, &target);
    let (prologue, values) = main.build(|b| {
        let ids = Ids { vertex: b.u32(0), instance: b.value(Type::U32, Op::Input(0)) };
        let values =
            inputs.iter().map(|(place, it)| Ok((*place, reader.read(b, native, ids, it)?)));
        values.collect::<Result<Vec<_>>>()
    });
    Outputs::redirect(main, &values.ok()?, &[]).ok()?;
    prepend(main, prologue);
    Some(())
}

/// Drivers round and rearrange the arithmetic of floats as they like, so only moving those is exact.
fn is_the_same_on_the_cpu(op: &Op, result: Option<&Type>) -> bool {
    let is_float = result.is_some_and(|ty| ty.lanes().is_none_or(|(scalar, _)| scalar.is_float()));
    match op {
        Op::Math(MathFunction::Floor | MathFunction::Trunc, _) => true,
        Op::Binary(..) | Op::Math(..) | Op::MatrixProduct(..) => !is_float,
        Op::Convert(_) => {
            result.and_then(Type::lanes).is_some_and(|(it, _)| !is_float || it == Scalar::F32)
        }
        Op::Load { .. } | Op::Read(_) | Op::Write(..) | Op::Call(..) => true,
        Op::IsBound(_) | Op::AddressOf(_) => false,
        _ => op.is_pure(),
    }
}

/// One run of a layer function. The buffers are addressed as globals, after the program's own.
struct Call<'f, 'i> {
    function: &'f LayerFunction,
    instance: Instance<'i>,
}

impl Host for Call<'_, '_> {
    fn function(&mut self, id: FunctionId, _: Span) -> Result<Arc<Function>> {
        Ok(Arc::clone(&self.function.functions[id.index()]))
    }

    fn global(&mut self, id: GlobalId, at: Span) -> Result<(Type, Constant)> {
        match self.function.globals.get(id.index()) {
            Some(Global { ty, kind: GlobalKind::Constant(value), .. }) => {
                Ok((ty.clone(), value.clone()))
            }
            _ => Err(Problem::error(at, "memory that the host doesn't have")),
        }
    }

    fn argument(&mut self, op: &Op) -> Option<Constant> {
        let word = match *op {
            Op::Input(_) => self.instance.id,
            Op::Parameter(Parameter::Draw(DrawParameter::BaseInstance)) => {
                self.instance.base_instance
            }
            Op::Parameter(Parameter::Draw(DrawParameter::BaseVertex)) => self.instance.base_vertex,
            Op::Resource(id) => {
                return Some(Constant::Address(
                    GlobalId(self.function.globals.len() as u32 + id.0),
                    0,
                ));
            }
            _ => return None,
        };
        Some(Constant::Scalar(Literal::u32(word)))
    }

    fn read(&mut self, id: GlobalId, offset: u32, bytes: &mut [u8]) -> bool {
        let LayerFunction { globals, resources, .. } = self.function;
        let buffer = id.index().checked_sub(globals.len()).and_then(|place| resources.get(place));
        buffer.is_some_and(|buffer| (self.instance.read)(buffer.index, offset, bytes))
    }
}
