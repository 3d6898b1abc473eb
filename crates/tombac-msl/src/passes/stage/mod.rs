//! The inputs and outputs of vertex and fragment functions become naga's.
//!
//! `main` gets a prologue that makes each input it reads, and an epilogue that hands on its
//! outputs. Whatever the adapter's fixed functions lack happens there. Kernels are left alone.

pub(super) mod attributes;
mod blend;
mod demand;
mod discard;
mod fragment;
mod instance_layer;
mod layer;
mod ports;
mod position;
mod vertex;

pub(crate) use demand::used_inputs;
pub use instance_layer::{Instance, LayerFunction};
pub(crate) use layer::layer_may_vary;

use crate::contract::{DrawParameter, Layout, Parameter, Specialization};
use crate::interface::{Stage, Variable};
use crate::ir::{Block, Builder, Function, Literal, LocalId, Op, Program, Rewrite, Type, Value};
use crate::problem::Result;

pub(crate) fn run(
    program: &mut Program,
    specialization: &Specialization,
    layout: &mut Layout,
) -> Result<()> {
    match program.interface.stage {
        Stage::Vertex => vertex::run(program, specialization, layout),
        Stage::Fragment => fragment::run(program, specialization, layout),
        Stage::Kernel => Ok(()),
    }
}

/// The outputs of `main`, held in locals until it ends.
struct Outputs(Vec<(Variable, LocalId)>);

impl Outputs {
    /// Has `main` take its inputs from `inputs`, and keep its outputs.
    fn redirect(
        main: &mut Function,
        inputs: &[(usize, Value)],
        outputs: &[Variable],
    ) -> Result<Self> {
        let local = |output: &Variable| {
            (output.clone(), main.add_local(None, Type::with_lanes(output.scalar, output.lanes)))
        };
        let outputs: Vec<_> = outputs.iter().map(local).collect();
        main.rewrite_ops(|b, op, _| {
            Ok(match *op {
                Op::Input(index) => inputs
                    .iter()
                    .find(|(place, _)| *place == index as usize)
                    .map_or(Rewrite::Remove, |&(_, value)| Rewrite::Replace(value)),
                Op::Output(index, value) => {
                    b.set(outputs[index as usize].1, value);
                    Rewrite::Remove
                }
                _ => Rewrite::Keep,
            })
        })?;
        Ok(Self(outputs))
    }

    /// The first output that `wanted` accepts, in 32 bits.
    fn get(&self, b: &mut Builder, wanted: impl Fn(&Variable) -> bool) -> Option<Value> {
        let (output, local) = self.0.iter().find(|(output, _)| wanted(output))?;
        let value = b.get(*local);
        Some(b.convert(value, output.scalar.between_stages()))
    }
}

fn prepend(main: &mut Function, prologue: Block) {
    main.body.splice(0..0, prologue);
}

/// Cuts a value to `lanes`, or fills it up from (0, 0, 0, 1).
pub(super) fn resize(b: &mut Builder, value: Value, lanes: u8) -> Value {
    let (scalar, given) = b.lanes(value);
    if given == lanes {
        return value;
    }
    let lane = |lane: u8| match lane < given {
        true => b.extract(value, lane.into()),
        false => b.literal(Literal::from_int(scalar, (lane == 3).into())),
    };
    let lanes: Vec<_> = (0..lanes).map(lane).collect();
    b.vector(&lanes)
}

/// Gives a value the declared type of an input.
pub(super) fn fit(b: &mut Builder, value: Value, input: &Variable) -> Value {
    let value = resize(b, value, input.lanes);
    b.convert(value, input.scalar)
}

fn word(b: &mut Builder, parameter: DrawParameter) -> Value {
    b.parameter(Parameter::Draw(parameter))
}

/// A scalar or vector of the floats `parameter(0)`, `parameter(1)` and so on.
fn floats(b: &mut Builder, parameter: fn(u8) -> DrawParameter, lanes: u8) -> Value {
    let lane = |lane| {
        let bits = word(b, parameter(lane));
        b.bitcast(bits, Type::F32)
    };
    let lanes: Vec<_> = (0..lanes).map(lane).collect();
    b.vector(&lanes)
}
