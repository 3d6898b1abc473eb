//! The prologue and epilogue of a vertex function, as a vertex shader or as a kernel.

use naga::{Binding, BuiltIn};

use super::attributes::{self, Ids};
use super::{Outputs, fit, ports, position, prepend, used_inputs, word};
use crate::contract::{
    Attribute, AttributeEncoding, AttributeSource, AttributeStep, DrawParameter, Layout, Meaning,
    PrepassLayout, Specialization, Target, Varyings, VertexChoices, VertexMode,
};
use crate::interface::{Builtin, Resource, Slot, Stage, Variable};
use crate::ir::{
    BinaryOp, BufferKind, Builder, GlobalId, NativeInterface, Program, Scalar, StmtKind, Type,
    Value,
};
use crate::problem::{Problem, Result};

/// Where a kernel expects the attributes that its specialisation doesn't place, interleaved.
const DEFAULT_VERTEX_BUFFER: u32 = 30;

pub(super) fn run(
    program: &mut Program,
    specialization: &Specialization,
    layout: &mut Layout,
) -> Result<()> {
    let choices = &*specialization.vertex();
    let writes = program.interface.resources.iter().any(|resource| resource.usage.written);
    let mode = match choices.mode {
        VertexMode::Vertices if writes && !specialization.target.vertex_writes => {
            VertexMode::Kernel { indices: None }
        }
        mode => mode,
    };
    let inputs: Vec<_> = used_inputs(program).into_iter().map(|(i, v)| (i, v.clone())).collect();
    let declared = program.interface.outputs.clone();
    let varyings = choices.varyings.clone().unwrap_or_else(|| Varyings::declared(&declared));
    layout.attributes = complete(&choices.attributes, &inputs, mode);
    layout.varyings = varyings.to_vec();

    let kernel = match mode {
        VertexMode::Kernel { indices } => {
            Some(Kernel::new(program, indices, choices.batches, &varyings))
        }
        _ => None,
    };
    layout.prepass = kernel.as_ref().map(|kernel| kernel.prepass);

    let Program { main, native, interface, .. } = program;
    let mut reader =
        Reader::new(&mut interface.resources, &layout.attributes, &specialization.target);
    let (prologue, started) = main.build(|b| {
        let (ids, ordinal) = match &kernel {
            Some(kernel) => kernel.start(b, native),
            None => start(b, native, mode),
        };
        let mut read =
            |(place, input): &(usize, Variable)| Ok((*place, reader.read(b, native, ids, input)?));
        inputs.iter().map(&mut read).collect::<Result<Vec<_>>>().map(|values| (values, ordinal))
    });
    let (values, ordinal) = started?;

    let outputs = Outputs::redirect(main, &values, &declared)?;
    let finisher = Finisher { outputs, declared, varyings, choices };
    main.before_each_exit(|b| match &kernel {
        Some(kernel) => kernel.finish(b, &finisher, ordinal),
        None => finisher.finish(b, native, (mode == VertexMode::Sprites).then_some(ordinal)),
    })?;
    prepend(main, prologue);
    interface.inputs.clear();
    interface.outputs.clear();
    Ok(())
}

/// The attributes that are read, with a source made up for each that has none.
fn complete(given: &[Attribute], inputs: &[(usize, Variable)], mode: VertexMode) -> Vec<Attribute> {
    let stride = 16 * inputs.len() as u32;
    let attribute = |((_, input), ordinal): (&(usize, Variable), u32)| {
        let Slot::Attribute(index) = input.slot else { return None };
        let source = match mode {
            VertexMode::Vertices => AttributeSource::Location(index),
            _ => AttributeSource::Buffer {
                index: DEFAULT_VERTEX_BUFFER,
                offset: 16 * ordinal,
                stride,
                step: AttributeStep::Vertex,
                align: 16,
            },
        };
        let encoding = AttributeEncoding::Plain(input.scalar.between_stages(), input.lanes);
        let given = given.iter().find(|attribute| attribute.index == index);
        Some(given.copied().unwrap_or(Attribute { index, encoding, source }))
    };
    inputs.iter().zip(0..).filter_map(attribute).collect()
}

/// Finds the vertex that a vertex shader's invocation stands for. Also gives its own index.
fn start(b: &mut Builder, native: &mut NativeInterface, mode: VertexMode) -> (Ids, Value) {
    let ordinal = native.read_word(b, "vertex_index", BuiltIn::VertexIndex);
    let instance = native.read_word(b, "instance_index", BuiltIn::InstanceIndex);
    let mut vertex = ordinal;
    if mode == VertexMode::Sprites {
        let point = b.binary_with(BinaryOp::Div, ordinal, 6);
        let base = word(b, DrawParameter::BaseVertex);
        vertex = b.binary(BinaryOp::Add, base, point);
    }
    (Ids { vertex, instance }, ordinal)
}

/// Makes the inputs of a vertex function.
pub(super) struct Reader<'a> {
    resources: &'a mut Vec<Resource>,
    /// How many of them the function declares.
    declared: usize,
    attributes: &'a [Attribute],
    target: &'a Target,
}

impl<'a> Reader<'a> {
    pub fn new(
        resources: &'a mut Vec<Resource>,
        attributes: &'a [Attribute],
        target: &'a Target,
    ) -> Self {
        Self { declared: resources.len(), resources, attributes, target }
    }

    pub fn read(
        &mut self,
        b: &mut Builder,
        native: &mut NativeInterface,
        ids: Ids,
        input: &Variable,
    ) -> Result<Value> {
        let attribute = self.attributes.iter().find(|a| input.slot == Slot::Attribute(a.index));
        let value = match (&input.slot, attribute) {
            (Slot::Builtin(Builtin::VertexId), _) => ids.vertex,
            (Slot::Builtin(Builtin::InstanceId), _) => ids.instance,
            (Slot::Builtin(Builtin::BaseVertex), _) => word(b, DrawParameter::BaseVertex),
            (Slot::Builtin(Builtin::BaseInstance), _) => word(b, DrawParameter::BaseInstance),
            (_, Some(&Attribute { encoding, source, .. })) => match source {
                AttributeSource::Location(location) => {
                    let ty = Type::with_lanes(encoding.decoded(), encoding.lanes());
                    let fetched =
                        native.read(b, &input.name, ty, ports::plain_location(location, None));
                    attributes::correct_fetched(b, fetched, encoding, self.target)
                }
                AttributeSource::Buffer { index, offset, stride, step, align } => {
                    let base = attributes::buffer(b, self.resources, self.declared, index, align);
                    let element = ids.element(b, step);
                    let element = b.index(base, element, stride);
                    let address = b.offset(element, offset as i32);
                    let align = 1 << (align | offset | stride).trailing_zeros();
                    attributes::load(b, address, align, encoding)
                }
            },
            _ => {
                let feature = format!("the input '{}' in a vertex function", input.name);
                return Err(Problem::unsupported(input.span, feature));
            }
        };
        Ok(fit(b, value, input))
    }
}

/// Turns the outputs of a vertex function into what the rasteriser takes.
struct Finisher<'a> {
    outputs: Outputs,
    declared: Vec<Variable>,
    varyings: Varyings,
    choices: &'a VertexChoices,
}

impl Finisher<'_> {
    /// Writes the ports. `sprite` is the invocation's index if it is the corner of a point.
    fn finish(&self, b: &mut Builder, native: &mut NativeInterface, sprite: Option<Value>) {
        let (mut position, depth) = self.position(b);
        if let Some(is_elsewhere) = self.is_in_other_layer(b) {
            position = position::hide_if(b, is_elsewhere, position);
        }
        let point_coord = sprite.map(|ordinal| {
            let corner = b.binary_with(BinaryOp::Rem, ordinal, 6);
            let extent = self.point_extent(b);
            let point_coord;
            (position, point_coord) = position::sprite_corner(b, position, extent, corner);
            point_coord
        });
        let invariant = Slot::Builtin(Builtin::Position { invariant: true });
        let invariant = self.declared.iter().any(|output| output.slot == invariant);
        native.write(b, "position", position, Binding::BuiltIn(BuiltIn::Position { invariant }));

        let values = self.locations(b, depth, point_coord);
        for ((location, value), index) in self.varyings.locations().iter().zip(values).zip(0..) {
            let name = ports::location_name(&self.varyings, index, &self.declared);
            native.write(b, name, value, ports::varying_location(index, location.interpolation));
        }

        let distance = |element| {
            let is_emulated = self.varyings.find(&Meaning::ClipDistance(element)).is_some();
            let slot = Slot::Builtin(Builtin::ClipDistance(element));
            self.outputs.get(b, |output| !is_emulated && output.slot == slot)
        };
        let distances: Vec<_> = (0..).map_while(distance).collect();
        if !distances.is_empty() {
            let array = b.compose(Type::array(Type::F32, distances.len() as u32, 4), distances);
            native.write(b, "clip_distances", array, Binding::BuiltIn(BuiltIn::ClipDistances));
        }
    }

    /// The position that the function gave.
    fn given_position(&self, b: &mut Builder) -> Value {
        let is_position = |v: &Variable| matches!(v.slot, Slot::Builtin(Builtin::Position { .. }));
        self.outputs.get(b, is_position).unwrap_or_else(|| b.zero(Type::Vector(Scalar::F32, 4)))
    }

    /// The position to rasterise, and the value of [`Meaning::UnclippedDepth`] if that is passed.
    fn position(&self, b: &mut Builder) -> (Value, Option<Value>) {
        let mut position = self.given_position(b);
        if self.choices.remap_position {
            position = position::remap(b, position);
        }
        if self.choices.shifts_depth {
            position = position::shift_depth(b, position);
        }
        if self.varyings.find(&Meaning::UnclippedDepth).is_none() {
            return (position, None);
        }
        let (position, depth) = position::escape_depth_clip(b, position);
        (position, Some(depth))
    }

    /// Whether the vertex names another layer than the one that is drawn, if it names any.
    /// Metal's rule: an index that the pass has no layer for means the first.
    fn is_in_other_layer(&self, b: &mut Builder) -> Option<Value> {
        let slot = Slot::Builtin(Builtin::RenderTargetArrayIndex);
        let given =
            self.outputs.get(b, |output| self.choices.sorts_layers && output.slot == slot)?;
        let (drawn, count) = (word(b, DrawParameter::Layer), word(b, DrawParameter::LayerCount));
        let (exists, first) = (b.binary(BinaryOp::Lt, given, count), b.u32(0));
        let layer = b.select(exists, given, first);
        Some(b.binary(BinaryOp::Ne, layer, drawn))
    }

    fn point_extent(&self, b: &mut Builder) -> Value {
        let size = self.outputs.get(b, |output| output.slot == Slot::Builtin(Builtin::PointSize));
        let centre = self.given_position(b);
        position::point_extent(b, centre, size)
    }

    fn locations(
        &self,
        b: &mut Builder,
        depth: Option<Value>,
        point_coord: Option<Value>,
    ) -> Vec<Value> {
        ports::pack(b, &self.varyings, |b, meaning| match meaning {
            Meaning::UnclippedDepth => depth,
            Meaning::PointCoord => point_coord,
            _ => self.outputs.get(b, |output| Meaning::of(&output.slot).as_ref() == Some(meaning)),
        })
    }
}

/// A vertex function that runs as a compute shader.
struct Kernel {
    prepass: PrepassLayout,
    indices: Option<(GlobalId, Scalar)>,
    records: Option<GlobalId>,
    batches: bool,
}

impl Kernel {
    fn new(
        program: &mut Program,
        indices: Option<Scalar>,
        batches: bool,
        varyings: &Varyings,
    ) -> Self {
        program.interface.stage = Stage::Kernel;
        program.native.workgroup_size = [PrepassLayout::WORKGROUP_SIZE, 1, 1];
        let rows = match program.interface.outputs.is_empty() {
            true => 0,
            false => PrepassLayout::FIRST_LOCATION_ROW + varyings.locations().len() as u32,
        };
        let mut buffer = |name, binding, writable| {
            program.add_buffer(name, 16, BufferKind::Storage { binding, writable, overflow: None })
        };
        Self {
            prepass: PrepassLayout { rows },
            indices: indices
                .map(|scalar| (buffer("indices", PrepassLayout::INDICES, false), scalar)),
            records: (rows > 0).then(|| buffer("records", PrepassLayout::RECORDS, true)),
            batches,
        }
    }

    /// Finds the vertex that a thread stands for, or returns. Also gives the thread's number.
    fn start(&self, b: &mut Builder, native: &mut NativeInterface) -> (Ids, Value) {
        let mut read =
            |name, from| native.read(b, name, Type::Vector(Scalar::U32, 3), Binding::BuiltIn(from));
        let id = read("thread", BuiltIn::GlobalInvocationId);
        let workgroups = read("workgroups", BuiltIn::NumWorkGroups);
        let (x, y, across) = (b.extract(id, 0), b.extract(id, 1), b.extract(workgroups, 0));
        let row = b.binary_with(BinaryOp::Mul, across, PrepassLayout::WORKGROUP_SIZE);
        let above = b.binary(BinaryOp::Mul, y, row);
        let thread = b.binary(BinaryOp::Add, above, x);

        let count = word(b, DrawParameter::VertexCount);
        let (ordinal, length) = if self.batches {
            let start = word(b, DrawParameter::BatchStart);
            (b.binary(BinaryOp::Add, start, thread), word(b, DrawParameter::BatchLength))
        } else {
            let instances = word(b, DrawParameter::InstanceCount);
            (thread, b.binary(BinaryOp::Mul, count, instances))
        };
        let is_spare = b.binary(BinaryOp::Ge, thread, length);
        b.when(is_spare, |b| b.push(StmtKind::Return(None)));

        let instance = b.binary(BinaryOp::Div, ordinal, count);
        let mut vertex = b.binary(BinaryOp::Rem, ordinal, count);
        if let Some((buffer, scalar)) = self.indices {
            let start = b.global_address(buffer);
            let place = self.place(b, DrawParameter::FirstIndex, vertex);
            let address = b.index(start, place, scalar.size());
            let index = b.load(address, Type::Scalar(scalar), scalar.size());
            vertex = b.convert(index, Scalar::U32);
            let restart = u32::MAX >> (32 - 8 * scalar.size());
            let is_largest = b.binary_with(BinaryOp::Eq, vertex, restart);
            let is_strip = word(b, DrawParameter::Restarts);
            let is_strip = b.binary_with(BinaryOp::Ne, is_strip, 0);
            let restarts = b.binary(BinaryOp::And, is_largest, is_strip);
            b.when(restarts, |b| {
                if let Some(record) = self.record(b, thread) {
                    let (address, zero) =
                        (b.offset(record, 16), b.zero(Type::Vector(Scalar::F32, 4)));
                    b.store(address, zero, 16);
                }
                b.push(StmtKind::Return(None));
            });
        }
        let bases = [DrawParameter::BaseVertex, DrawParameter::BaseInstance].map(|p| word(b, p));
        let vertex = b.binary(BinaryOp::Add, vertex, bases[0]);
        let instance = b.binary(BinaryOp::Add, instance, bases[1]);
        (Ids { vertex, instance }, thread)
    }

    /// The place of an element in a buffer that batches share, where theirs begin at `first`.
    fn place(&self, b: &mut Builder, first: DrawParameter, element: Value) -> Value {
        if !self.batches {
            return element;
        }
        let first = word(b, first);
        b.binary(BinaryOp::Add, first, element)
    }

    /// The address of the thread's record, if the function has outputs.
    fn record(&self, b: &mut Builder, thread: Value) -> Option<Value> {
        let start = b.global_address(self.records?);
        let place = self.place(b, DrawParameter::FirstRecord, thread);
        Some(b.index(start, place, 16 * self.prepass.rows))
    }

    /// Stores the thread's record.
    fn finish(&self, b: &mut Builder, finisher: &Finisher, thread: Value) {
        let Some(record) = self.record(b, thread) else { return };
        let (position, depth) = finisher.position(b);
        let extent = finisher.point_extent(b);
        let is_elsewhere = finisher.is_in_other_layer(b).unwrap_or_else(|| b.bool(false));
        let marks = vec![b.convert(is_elsewhere, Scalar::F32), b.f32(1.0)];
        let facts = [b.parts(extent), marks].concat();
        let facts = b.vector(&facts);
        let locations = finisher.locations(b, depth, None);
        for (row, value) in (0..).zip([position, facts].into_iter().chain(locations)) {
            let (address, value) = (b.offset(record, 16 * row), super::resize(b, value, 4));
            b.store(address, value, 16);
        }
    }
}
