//! The prologue and epilogue of a fragment function.

mod centre;
mod depth;
mod masks;

use naga::{Binding, BuiltIn};

use super::{Outputs, blend, discard, fit, floats, ports, prepend, resize, used_inputs, word};
use crate::contract::{
    Blending, ColorTarget, DrawParameter, FIRST_FETCH_TEXTURE, FragmentChoices, Layout, Meaning,
    Specialization, Target, Varyings,
};
use crate::interface::{
    Builtin, Interface, Interpolation, Resource, ResourceKind, Slot, Usage, Variable,
};
use crate::ir::{
    BinaryOp, Builder, NativeInterface, Op, Program, ResourceId, Scalar, TextureAccess,
    TextureFunction, TextureKind, TextureOp, TextureType, Type, Value, any_op,
};
use crate::passes::textures::convert_for_driver;
use crate::problem::{Problem, Result};

pub(super) fn run(
    program: &mut Program,
    specialization: &Specialization,
    layout: &mut Layout,
) -> Result<()> {
    let choices = &*specialization.fragment();
    let inputs: Vec<_> = used_inputs(program).into_iter().map(|(i, v)| (i, v.clone())).collect();
    let Program { main, native, interface, .. } = program;
    let declared = std::mem::take(&mut interface.outputs);
    if interface.early_fragment_tests && specialization.target.early_depth_test {
        native.early_depth_test = Some(naga::EarlyDepthTest::Force);
    }
    let varyings =
        choices.varyings.clone().unwrap_or_else(|| Varyings::declared(&interface.inputs));
    layout.varyings = varyings.to_vec();
    let targets = choices.targets.clone().unwrap_or_else(|| declared_targets(&declared));

    let is_multisample = choices.samples.is_some_and(|samples| samples > 1);
    let writes = interface.resources.iter().any(|resource| resource.usage.written);
    let runs_for_each_sample = is_multisample
        && (writes
            || inputs.iter().any(|(_, input)| is_of_one_sample(&input.slot))
            || varyings.iter().any(|it| it.interpolation == Interpolation::SamplePerspective)
            || targets.iter().any(|target| matches!(target.blending, Blending::Shader { .. })));
    let mut stage = Fragment {
        native,
        interface,
        choices,
        target: &specialization.target,
        varyings,
        runs_for_each_sample,
        clamped_depth: None,
        gate: None,
    };
    let (prologue, values) = main.build(|b| {
        stage.clamped_depth = stage.clamp_depth(b);
        if is_multisample && writes {
            stage.run_for_each_sample(b);
        }
        stage.clip(b);
        stage.scissor(b);
        stage.read_gate(b);
        let read = |(place, input): &(usize, Variable)| Ok((*place, stage.read(b, input)?));
        inputs.iter().map(read).collect::<Result<Vec<_>>>()
    });
    let outputs = Outputs::redirect(main, &values?, &declared)?;
    main.before_each_exit(|b| stage.finish(b, &outputs, &targets))?;
    prepend(main, prologue);
    interface.inputs.clear();
    // A driver tests depth late once a shader has a write in it, as the check of a blend is. The
    // order of the two shows only if the shader can itself write, discard, or give a depth or a mask.
    let is_checked =
        choices.fetch.iter().flatten().any(|it| it.blend.is_some_and(|it| it.is_checked));
    let gives_colors_only =
        native.outputs.iter().all(|it| matches!(it.binding, Binding::Location { .. }));
    if is_checked
        && specialization.target.early_depth_test
        && gives_colors_only
        && !writes
        && !any_op(&main.body, |op| *op == Op::Discard)
    {
        native.early_depth_test = Some(naga::EarlyDepthTest::Force);
    }
    discard::defer_if_needed(main)
}

/// Whether reading an input makes a function run for each sample.
fn is_of_one_sample(slot: &Slot) -> bool {
    use Interpolation::{SampleNoPerspective, SamplePerspective};
    matches!(
        slot,
        Slot::Builtin(Builtin::SampleId)
            | Slot::Color { .. }
            | Slot::Varying { interpolation: SamplePerspective | SampleNoPerspective, .. }
    )
}

/// A target for each colour that is declared.
fn declared_targets(outputs: &[Variable]) -> Vec<ColorTarget> {
    let colors = |wanted| {
        outputs.iter().filter_map(move |output| match output.slot {
            Slot::Color { attachment, index } if index == wanted => Some(attachment),
            _ => None,
        })
    };
    let blending = match colors(0).eq([0]) && colors(1).eq([0]) {
        true => Blending::DualSource,
        false => Blending::Adapter,
    };
    colors(0).map(|attachment| ColorTarget { attachment, conversion: None, blending }).collect()
}

struct Fragment<'a> {
    native: &'a mut NativeInterface,
    interface: &'a mut Interface,
    choices: &'a FragmentChoices,
    target: &'a Target,
    varyings: Varyings,
    runs_for_each_sample: bool,
    /// The fragment's depth, where the shader works it out.
    clamped_depth: Option<Value>,
    /// A mask of the samples that the gate texture marks.
    gate: Option<Value>,
}

impl Fragment<'_> {
    fn read(&mut self, b: &mut Builder, input: &Variable) -> Result<Value> {
        let varying = Meaning::of(&input.slot).and_then(|meaning| self.varying(b, &meaning));
        let mut builtin = |ty, from| self.native.read(b, &input.name, ty, Binding::BuiltIn(from));
        let value = match (varying, &input.slot) {
            (Some(value), &Slot::Varying { interpolation, .. }) => {
                self.varying_at_centre(b, value, interpolation)
            }
            (Some(value), _) => value,
            (_, Slot::Builtin(Builtin::FrontFacing)) => builtin(Type::BOOL, BuiltIn::FrontFacing),
            (_, Slot::Builtin(Builtin::SampleId)) => builtin(Type::U32, BuiltIn::SampleIndex),
            (_, Slot::Builtin(Builtin::SampleMask)) => self.read_sample_mask(b),
            (_, Slot::Builtin(Builtin::PrimitiveId)) => builtin(Type::U32, BuiltIn::PrimitiveIndex),
            (_, &Slot::Builtin(Builtin::BarycentricCoord { perspective })) => {
                builtin(Type::Vector(Scalar::F32, 3), BuiltIn::Barycentric { perspective })
            }
            // Only a point has one.
            (_, Slot::Builtin(Builtin::PointCoord)) => b.zero(Type::Vector(Scalar::F32, 2)),
            (_, Slot::Builtin(Builtin::Position { .. })) => self.centre(b),
            (_, &Slot::Color { attachment, .. }) => self.fetch(b, attachment, input.scalar),
            _ => {
                let feature = format!("the input '{}' in a fragment function", input.name);
                return Err(Problem::unsupported(input.span, feature));
            }
        };
        Ok(fit(b, value, input))
    }

    fn varying(&mut self, b: &mut Builder, meaning: &Meaning) -> Option<Value> {
        let varying = self.varyings.find(meaning)?;
        let location = self.varyings.locations()[varying.location as usize];
        let whole = self.native.read(
            b,
            ports::location_name(&self.varyings, varying.location, &self.interface.inputs),
            Type::with_lanes(location.scalar, location.lanes),
            ports::varying_location(varying.location, location.interpolation),
        );
        Some(ports::unpack(b, whole, varying))
    }

    /// The adapter's position, which is that of the sample if the shader runs for each.
    fn position(&mut self, b: &mut Builder) -> Value {
        let binding = Binding::BuiltIn(BuiltIn::Position { invariant: false });
        self.native.read(b, "position", Type::Vector(Scalar::F32, 4), binding)
    }

    /// What an attachment holds under this fragment, from the host's copy of it.
    fn fetch(&mut self, b: &mut Builder, attachment: u32, scalar: Scalar) -> Value {
        let is_multisample = self.samples() > 1;
        let sample =
            is_multisample.then(|| self.native.read_word(b, "sample", BuiltIn::SampleIndex));
        let texel = self.texel(b, FIRST_FETCH_TEXTURE + attachment, scalar, sample);
        if self.choices.opaque >> attachment & 1 != 0 { opaque(b, texel) } else { texel }
    }

    /// The texel under this fragment in the host's texture at `index`.
    fn texel(
        &mut self,
        b: &mut Builder,
        index: u32,
        scalar: Scalar,
        sample: Option<Value>,
    ) -> Value {
        let ty = TextureType {
            kind: if sample.is_some() { TextureKind::D2Multisample } else { TextureKind::D2 },
            is_depth: false,
            scalar: scalar.between_stages(),
            access: TextureAccess::Read,
        };
        let texture = Op::Resource(self.texture(index, ty));
        let mut read = TextureOp::new(TextureFunction::Read, b.value(Type::Texture(ty), texture));
        let position = self.position(b);
        let pixel = b.swizzle(position, &[0, 1]);
        (read.coordinate, read.sample) = (Some(b.convert(pixel, Scalar::U32)), sample);
        b.value(Type::Vector(ty.scalar, 4), Op::Texture(Box::new(read)))
    }

    fn texture(&mut self, index: u32, ty: TextureType) -> ResourceId {
        let resources = &mut self.interface.resources;
        let known = resources.iter().position(|r| r.index == index && r.parent.is_none());
        let place = known.unwrap_or_else(|| {
            resources.push(Resource {
                name: format!("attachment_{}", index - FIRST_FETCH_TEXTURE),
                index,
                kind: ResourceKind::Texture(ty),
                parent: None,
                element: None,
                usage: Usage { read: true, ..Usage::default() },
            });
            resources.len() - 1
        });
        ResourceId(place as u32)
    }

    /// Discards what lies behind a clip plane that the adapter doesn't know of.
    fn clip(&mut self, b: &mut Builder) {
        for element in 0.. {
            let Some(distance) = self.varying(b, &Meaning::ClipDistance(element)) else { break };
            let is_behind = b.binary_with(BinaryOp::Lt, distance, 0);
            b.when(is_behind, |b| b.effect(Op::Discard));
        }
    }

    /// Discards what lies outside a scissor rectangle that the adapter doesn't keep to.
    fn scissor(&mut self, b: &mut Builder) {
        if !self.choices.scissors {
            return;
        }
        let (position, edges) = (self.position(b), floats(b, DrawParameter::Scissor, 4));
        let pixel = b.swizzle(position, &[0, 1]);
        for (test, lanes) in [(BinaryOp::Lt, [0, 1]), (BinaryOp::Ge, [2, 3])] {
            let edges = b.swizzle(edges, &lanes);
            let beyond = b.binary(test, pixel, edges);
            let is_outside = b.any(beyond);
            b.when(is_outside, |b| b.effect(Op::Discard));
        }
    }

    fn finish(&mut self, b: &mut Builder, outputs: &Outputs, targets: &[ColorTarget]) {
        if let Some(stencil) = outputs.get(b, |v| v.slot == Slot::Builtin(Builtin::Stencil)) {
            keep_stencil(b, stencil);
        }
        for target in targets {
            self.write_color(b, outputs, target);
        }
        if let Some(location) = self.choices.tally {
            let one = b.f32(1.0);
            let ones = b.splat(one, 4);
            self.native.write(b, "tally", ones, ports::plain_location(location, None));
        }
        let depth = outputs.get(b, |v| matches!(v.slot, Slot::Builtin(Builtin::Depth(_))));
        if let Some(depth) = depth.or(self.clamped_depth).filter(|_| !self.choices.without_depth) {
            self.native.write(b, "depth", depth, Binding::BuiltIn(BuiltIn::FragDepth));
        }
        self.write_sample_mask(b, outputs);
    }

    fn write_color(&mut self, b: &mut Builder, outputs: &Outputs, target: &ColorTarget) {
        let &ColorTarget { attachment, conversion, blending } = target;
        let Some(mut value) = color(b, outputs, attachment, 0) else { return };
        let scalar = b.lanes(value).0;
        if self.choices.alpha_to_one && attachment == 0 && scalar.is_float() {
            value = opaque(b, value);
        }
        let second = color(b, outputs, attachment, 1).map(|second| b.convert(second, scalar));
        let second_source = second.unwrap_or_else(|| b.zero(Type::Vector(scalar, 4)));
        let mut blend_src = None;
        match blending {
            Blending::Adapter => {}
            Blending::DualSource => {
                blend_src = Some(0);
                let binding = ports::plain_location(attachment, Some(1));
                self.native.write(b, "second_color", second_source, binding);
            }
            Blending::Shader { color, alpha, range } => {
                let destination = self.fetch(b, attachment, scalar);
                let operands = blend::Operands { source: value, second_source, destination, range };
                value = operands.blend(b, color, alpha);
            }
        }
        let value = conversion.map_or(value, |it| convert_for_driver(b, value, it, self.target));
        let binding = ports::plain_location(attachment, blend_src);
        self.native.write(b, &format!("color_{attachment}"), value, binding);
    }
}

/// Discards a fragment whose `[[stencil]]` output is not the reference value of this draw.
fn keep_stencil(b: &mut Builder, stencil: Value) {
    let (stencil, kept) = (b.convert(stencil, Scalar::U32), word(b, DrawParameter::KeptStencil));
    let stencil = b.binary_with(BinaryOp::And, stencil, u8::MAX);
    let differs = b.binary(BinaryOp::Ne, stencil, kept);
    let matters = b.binary_with(BinaryOp::Le, kept, u8::MAX);
    let is_dropped = b.binary(BinaryOp::And, differs, matters);
    b.when(is_dropped, |b| b.effect(Op::Discard));
}

fn opaque(b: &mut Builder, color: Value) -> Value {
    let rgb = b.swizzle(color, &[0, 1, 2]);
    resize(b, rgb, 4)
}

/// A colour output in four 32-bit lanes.
fn color(b: &mut Builder, outputs: &Outputs, attachment: u32, index: u32) -> Option<Value> {
    let value = outputs.get(b, |output| output.slot == Slot::Color { attachment, index })?;
    Some(resize(b, value, 4))
}
