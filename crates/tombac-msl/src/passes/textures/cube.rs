//! The mapping between directions and the faces of a cube.

use super::formula::{Formula, Operand};
use crate::ir::{BinaryOp, Builder, Scalar, Value};

/// The largest factor below 1 that changes every float.
const JUST_BELOW_ONE: f64 = 1.0 - f32::EPSILON as f64;

/// The face that a direction points at. On an edge, Apple's GPUs prefer x to y, and y to z.
#[derive(Clone, Copy)]
pub(super) struct Face {
    direction: Value,
    is_y: Value,
    /// Outranks `is_y`.
    is_z: Value,
    /// 1 or -1.
    sign: Value,
    /// The size of the direction's largest component.
    distance: Value,
}

impl Face {
    pub fn of(b: &mut Builder, direction: Value) -> Self {
        let sizes = b.eval(direction.magnitude());
        let [x, y, z] = [0, 1, 2].map(|lane| b.extract(sizes, lane));
        let (is_y, is_z) = (b.eval(x.below(y)), b.eval(x.below(z) & y.below(z)));
        let distance = b.eval(x.raised_to(y).raised_to(z));
        let mut face = Self { direction, is_y, is_z, sign: distance, distance };
        let major = face.major(b, direction);
        face.sign = b.eval(major.below(0).pick(-1.0, 1));
        face
    }

    /// From 0 to 5, as an `int`.
    pub fn index(self, b: &mut Builder) -> Value {
        b.eval((self.by_axis(0.5, 2.5, 4.5) - self.sign * 0.5).to(Scalar::I32))
    }

    /// Where the direction meets the face, from 0 to 1.
    pub fn coordinate(self, b: &mut Builder) -> Value {
        let [x, y, z] = [0, 1, 2].map(|lane| b.extract(self.direction, lane));
        let across = self.by_axis(z * self.sign * -1.0, x, x * self.sign);
        let down = self.by_axis(y * -1.0, z * self.sign, y * -1.0);
        let lanes = [across, down].map(|lane| b.eval(lane / self.distance * 0.5 + 0.5));
        b.vector(&lanes)
    }

    /// The direction of a point in the face's plane, which may lie beyond its edge.
    pub fn direction_of(self, b: &mut Builder, coordinate: Value) -> Value {
        let centered = b.eval(coordinate * 2 - 1);
        let [across, down] = [0, 1].map(|lane| b.extract(centered, lane));
        let lanes = [
            self.by_axis(self.sign, across, across * self.sign),
            self.by_axis(down * -1.0, self.sign, down * -1.0),
            self.by_axis(across * self.sign * -1.0, down * self.sign, self.sign),
        ];
        let lanes = lanes.map(|lane| b.eval(lane));
        b.vector(&lanes)
    }

    /// How far a small change of direction moves on the face, in widths of it.
    pub fn project_step(self, b: &mut Builder, step: Value) -> Value {
        let outward = self.major(b, step) * self.sign / self.distance;
        b.eval((step - self.direction * outward) / self.distance * 0.5)
    }

    fn major(self, b: &mut Builder, vector: Value) -> Formula {
        let [x, y, z] = [0, 1, 2].map(|lane| b.extract(vector, lane));
        self.by_axis(x, y, z)
    }

    fn by_axis(self, x: impl Operand, y: impl Operand, z: impl Operand) -> Formula {
        self.is_z.pick(z, self.is_y.pick(y, x))
    }
}

/// Moves a direction that lies on an edge onto its [`Face`], since Vulkan prefers z to y to x.
pub(super) fn off_the_edge(b: &mut Builder, direction: Value) -> Value {
    let sizes = b.eval(direction.magnitude());
    let [x, y, z] = [0, 1, 2].map(|lane| b.extract(sizes, lane));
    let y_ties = y.binary(BinaryOp::Eq, x) & z.at_most(x);
    let z_ties = z.binary(BinaryOp::Eq, x.raised_to(y));
    let mut lanes = b.parts(direction);
    for (lane, ties) in lanes[1..].iter_mut().zip([y_ties, z_ties]) {
        *lane = b.eval(ties.pick(*lane * JUST_BELOW_ONE, *lane));
    }
    b.vector(&lanes)
}
