//! Sample masks: a fragment's coverage, and all that narrows it.
//!
//! naga's SPIR-V for the built-in is not valid, so the host may choose ways around it.

use naga::{Binding, BuiltIn, MathFunction};

use super::{Fragment, color};
use crate::contract::{DrawParameter, GATE_TEXTURE, Gate};
use crate::interface::{Builtin, Slot};
use crate::ir::{BinaryOp, Builder, Op, Scalar, Value};
use crate::passes::stage::{Outputs, word};

impl Fragment<'_> {
    pub(super) fn samples(&self) -> u32 {
        self.choices.samples.unwrap_or(1)
    }

    /// A function that writes to memory runs once for each covered sample, as was measured on Apple's
    /// GPUs by steelbrain/metal2vulkan. A shader does so if it uses its sample's index, so this tests
    /// the index in a way that never holds, but that no driver can drop.
    pub(super) fn run_for_each_sample(&mut self, b: &mut Builder) {
        let sample = self.native.read_word(b, "sample", BuiltIn::SampleIndex);
        let is_impossible = b.binary_with(BinaryOp::Ge, sample, self.samples());
        b.when(is_impossible, |b| b.effect(Op::Discard));
    }

    /// Reads the gate texture, if there is one, and discards a fragment that it shuts out.
    pub(super) fn read_gate(&mut self, b: &mut Builder) {
        let Some(gate) = self.choices.gate else { return };
        let mut mask = b.u32(0);
        for index in 0..self.samples() {
            let sample = (self.samples() > 1).then(|| b.u32(index));
            let texel = self.texel(b, GATE_TEXTURE, Scalar::F32, sample);
            let marked = b.extract(texel, 0);
            let test = if gate == Gate::Failed { BinaryOp::Eq } else { BinaryOp::Ne };
            let is_open = b.binary_with(test, marked, 0);
            let bit = b.convert(is_open, Scalar::U32);
            let bit = b.binary_with(BinaryOp::Shl, bit, index);
            mask = b.binary(BinaryOp::Or, mask, bit);
        }
        discard_if_zero(b, mask);
        self.gate = Some(mask);
    }

    pub(super) fn read_sample_mask(&mut self, b: &mut Builder) -> Value {
        match self.gate.filter(|_| self.choices.gate == Some(Gate::Covered)) {
            Some(covered) => covered,
            None if self.choices.samples == Some(1) => b.u32(1),
            None => self.native.read_word(b, "sample_mask", BuiltIn::SampleMask),
        }
    }

    /// Keeps the samples that the function's own mask, the gate and its alpha all allow.
    pub(super) fn write_sample_mask(&mut self, b: &mut Builder, outputs: &Outputs) {
        let declared = outputs.get(b, |output| output.slot == Slot::Builtin(Builtin::SampleMask));
        let passed = self.gate.filter(|_| self.choices.gate != Some(Gate::Covered));
        let masks = [declared, passed, self.alpha_coverage(b, outputs)].into_iter().flatten();
        let Some(mask) = masks.reduce(|first, second| b.binary(BinaryOp::And, first, second))
        else {
            return;
        };
        if !self.choices.masks_by_discard {
            return self.native.write(
                b,
                "sample_mask",
                mask,
                Binding::BuiltIn(BuiltIn::SampleMask),
            );
        }
        let sample = if self.samples() > 1 { word(b, DrawParameter::Sample) } else { b.u32(0) };
        let bits = b.binary(BinaryOp::Shr, mask, sample);
        let bit = b.binary_with(BinaryOp::And, bits, 1);
        discard_if_zero(b, bit);
    }

    /// A mask with the share of the samples that the alpha of colour 0 says.
    fn alpha_coverage(&self, b: &mut Builder, outputs: &Outputs) -> Option<Value> {
        let first = self.choices.alpha_to_coverage.then(|| color(b, outputs, 0, 0))??;
        if !b.lanes(first).0.is_float() {
            return None;
        }
        let alpha = b.extract(first, 3);
        let alpha = b.math(MathFunction::Saturate, &[alpha]);
        let (samples, half) = (b.f32(self.samples() as f32), b.f32(0.5));
        let covered = b.math(MathFunction::Fma, &[alpha, samples, half]);
        let (covered, one) = (b.convert(covered, Scalar::U32), b.u32(1));
        let above = b.binary(BinaryOp::Shl, one, covered);
        Some(b.binary(BinaryOp::Sub, above, one))
    }
}

fn discard_if_zero(b: &mut Builder, bits: Value) {
    let is_zero = b.binary_with(BinaryOp::Eq, bits, 0);
    b.when(is_zero, |b| b.effect(Op::Discard));
}
