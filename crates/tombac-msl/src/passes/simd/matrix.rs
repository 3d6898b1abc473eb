//! The product of two `simdgroup_matrix`, from the elements that each lane holds.
//!
//! The layout is that of Apple's GPUs, which kernels rely on through `thread_elements`. A lane
//! holds two neighbours in a row. From the top, the bits of its index are bit 2 of the row, bit 2
//! of the column, bits 1 and 0 of the row, and bit 1 of the column.

use crate::ir::{BinaryOp, Builder, Value};

pub(super) const ROW_BITS: u32 = 0b10110;
pub(super) const COLUMN_BITS: u32 = 0b01001;
/// The lanes that hold the first row, and the first two columns, in order.
pub(super) const ALONG_ROW: [u32; 4] = [0, 1, 8, 9];
pub(super) const DOWN_COLUMN: [u32; 8] = [0, 2, 4, 6, 16, 18, 20, 22];

/// A 32-bit scalar, and the lanes whose value of it is wanted.
pub(super) struct Request {
    pub value: Value,
    pub lanes: Vec<Value>,
}

/// `gather` answers each request with a value for each of its lanes.
pub(super) fn multiply_accumulate(
    b: &mut Builder,
    lane: Value,
    [left, right, addend]: [Value; 3],
    gather: impl FnOnce(&mut Builder, &[Request]) -> Vec<Vec<Value>>,
) -> Value {
    let mut lanes_with = |kept: u32, others: &[u32]| -> Vec<Value> {
        let own = b.binary_with(BinaryOp::And, lane, kept);
        others.iter().map(|&bits| b.binary_with(BinaryOp::Or, own, bits)).collect()
    };
    let along_row = lanes_with(ROW_BITS, &ALONG_ROW);
    let down_column = lanes_with(COLUMN_BITS, &DOWN_COLUMN);
    let mut requests = Vec::new();
    for (pair, lanes) in [(left, along_row), (right, down_column)] {
        let request = |value| Request { value, lanes: lanes.clone() };
        requests.extend(b.parts(pair).into_iter().map(request));
    }
    let gathered = gather(b, &requests);
    (0..8).fold(addend, |sum, k| {
        let factor = b.splat(gathered[k % 2][k / 2], 2);
        let row = b.vector(&[gathered[2][k], gathered[3][k]]);
        let product = b.binary(BinaryOp::Mul, factor, row);
        b.binary(BinaryOp::Add, sum, product)
    })
}
