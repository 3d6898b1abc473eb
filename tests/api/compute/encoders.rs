//! Compute encoders in a row. They share what they record into, and nothing else.

use tombac::{Buffer, CommandBuffer, ComputeCommandEncoder, ComputePipelineState};

use super::{ONE, kernel};
use crate::fixture::{assert_mentions, run, run_failing, zeroed};

const APPEND: &str =
    "kernel void k(device int* out, constant int& digit) { *out = *out * 10 + digit; }";

fn append(
    commands: &CommandBuffer,
    (pipeline, out): (&ComputePipelineState, &Buffer),
    digit: i32,
) -> ComputeCommandEncoder {
    let mut encoder = commands.new_compute_command_encoder();
    encoder.set_compute_pipeline_state(pipeline);
    encoder.set_buffer(0, out, 0);
    encoder.set_bytes(1, &[digit]);
    encoder.dispatch_threads(ONE, ONE);
    encoder
}

#[test]
fn they_run_in_order_with_or_without_labels() {
    let (pipeline, out) = (kernel(APPEND), zeroed::<i32>(1));
    run(|commands| {
        for digit in 1..=8 {
            let mut encoder = append(commands, (&pipeline, &out), digit);
            if [3, 4, 7].contains(&digit) {
                encoder.set_label("named after its commands");
            }
        }
    });
    assert_eq!(out.to_vec::<i32>().unwrap(), [12_345_678]);
}

#[test]
fn each_starts_with_nothing_set_and_answers_for_its_own_mistakes() {
    let (pipeline, out) = (kernel(APPEND), zeroed::<i32>(1));
    type Prepare<'a> = &'a dyn Fn(&mut ComputeCommandEncoder);
    let mistakes: [(Prepare, &str); 3] = [
        (&|_| {}, "no compute pipeline state is set"),
        (&|encoder| encoder.set_compute_pipeline_state(&pipeline), "at index 0 for `out`"),
        (
            &|encoder| {
                encoder.set_compute_pipeline_state(&pipeline);
                encoder.set_buffer(0, &out, 0);
                encoder.set_bytes(1, &[0_u8]);
            },
            "has space for 1 bytes",
        ),
    ];
    for (prepare, cause) in mistakes {
        for is_labelled in [false, true] {
            let error = run_failing(|commands| {
                append(commands, (&pipeline, &out), 1);
                let mut faulty = commands.new_compute_command_encoder();
                if is_labelled {
                    faulty.set_label("faulty");
                }
                prepare(&mut faulty);
                faulty.dispatch_threads(ONE, ONE);
                faulty.end_encoding();
                append(commands, (&pipeline, &out), 2).set_label("sound");
            });
            assert_mentions(&error, &["compute encoder", cause]);
            assert_eq!(error.message().contains("faulty"), is_labelled, "{error}");
            assert!(!error.message().contains("sound"), "{error}");
        }
    }
    assert_eq!(out.to_vec::<i32>().unwrap(), [0]);
}

#[test]
fn a_command_buffer_that_is_never_committed_lets_go_of_what_its_encoders_set() {
    let device = crate::fixture::fresh_device();
    let (queue, before) = (device.new_command_queue(), device.current_allocated_size());
    for encoder_ends_first in [true, false] {
        let commands = queue.new_command_buffer();
        commands.new_compute_command_encoder().end_encoding();
        let mut encoder = commands.new_compute_command_encoder();
        encoder.set_buffer(0, &device.new_buffer(1 << 20, tombac::StorageMode::Shared).unwrap(), 0);
        assert_eq!(device.current_allocated_size(), before + (1 << 20));
        if encoder_ends_first {
            drop((encoder, commands));
        } else {
            drop((commands, encoder));
        }
        assert_eq!(device.current_allocated_size(), before);
    }
}
