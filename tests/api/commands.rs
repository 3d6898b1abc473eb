//! Queues and command buffers: order, status, handlers and misuse.

use std::io::{BufRead, BufReader};
use std::process::Stdio;
use std::sync::mpsc;
use std::thread;

use tombac::CommandBufferStatus::{self, *};
use tombac::{Buffer, CommandBuffer, CommandQueue, current_media_time};

use crate::fixture::*;

/// An uncommitted command buffer that sets all of `target` to `value`.
fn filling(queue: &CommandQueue, target: &Buffer, value: u8) -> CommandBuffer {
    let commands = queue.new_command_buffer();
    blit(&commands, |blit| blit.fill_buffer(target, 0..target.length(), value));
    commands
}

#[test]
fn the_status_goes_through_its_stages() {
    let (queue, target) = (device().new_command_queue(), zeroed::<u8>(4));
    let (blocker, commands) = (queue.new_command_buffer(), filling(&queue, &target, 1));
    assert_eq!(commands.status(), NotEnqueued);
    blocker.enqueue();
    commands.enqueue();
    assert_eq!(commands.status(), Enqueued);
    commands.commit();
    settle();
    assert_eq!(commands.status(), Committed);

    blocker.commit();
    commands.wait_until_scheduled().unwrap();
    assert!(commands.status() >= Scheduled);
    commands.wait_until_completed().unwrap();
    assert_eq!(commands.status(), Completed);
    assert!(commands.error().is_none());
    assert_eq!(*commands.command_queue(), queue);
    assert_eq!(target.to_vec::<u8>().unwrap(), [1; 4]);
}

#[test]
fn command_buffers_run_in_the_order_of_enqueuing() {
    let (queue, target) = (device().new_command_queue(), zeroed::<u8>(4));
    let all = [1, 2, 3].map(|value| filling(&queue, &target, value));
    all.iter().for_each(CommandBuffer::enqueue);
    all.iter().rev().for_each(CommandBuffer::commit);
    all[2].wait_until_completed().unwrap();
    assert_eq!(all.each_ref().map(CommandBuffer::status), [Completed; 3]);
    assert_eq!(target.to_vec::<u8>().unwrap(), [3; 4]);
}

#[test]
fn an_enqueued_command_buffer_holds_up_its_own_queue_until_it_is_dropped() {
    let (queue, target) = (device().new_command_queue(), zeroed::<u8>(4));
    let (forgotten, next) = (filling(&queue, &target, 1), queue.new_command_buffer());
    let (sender, completed) = mpsc::channel();
    forgotten.enqueue();
    next.add_completed_handler(move |_| sender.send(()).unwrap());
    next.commit();

    assert_eq!(gpu_bytes(&target), [0; 4], "another queue goes on");
    assert_eq!(next.status(), Committed);
    drop(forgotten);
    completed.recv_timeout(PATIENCE).unwrap();
    assert_eq!(gpu_bytes(&target), [0; 4]);
}

#[test]
fn a_queue_blocks_at_its_limit() {
    let queue = device().new_command_queue_with_max_command_buffer_count(2).unwrap();
    let (first, second) = (queue.new_command_buffer(), queue.new_command_buffer());
    let (sender, made) = mpsc::channel();
    let maker = thread::spawn(move || {
        (0..2).for_each(|_| sender.send(queue.new_command_buffer()).unwrap())
    });
    settle();
    assert!(made.try_recv().is_err());
    first.commit();
    let _third = made.recv_timeout(PATIENCE).unwrap();
    settle();
    assert!(made.try_recv().is_err());
    drop(second);
    made.recv_timeout(PATIENCE).unwrap();
    maker.join().unwrap();

    assert!(device().new_command_queue_with_max_command_buffer_count(0).is_err());
}

#[test]
fn handlers_run_in_order_on_another_thread_before_the_wait_returns() {
    let (queue, target) = (device().new_command_queue(), zeroed::<u8>(1));
    let commands = filling(&queue, &target, 5);
    let (sender, log) = mpsc::channel();
    let caller = thread::current().id();
    let handler = |name: &'static str, earliest: CommandBufferStatus| {
        let sender = sender.clone();
        move |commands: &CommandBuffer| {
            settle();
            let in_place = commands.status() >= earliest && thread::current().id() != caller;
            sender.send((name, in_place)).unwrap();
        }
    };
    commands.add_completed_handler(handler("completed 1", Completed));
    commands.add_scheduled_handler(handler("scheduled", Scheduled));
    commands.add_completed_handler(handler("completed 2", Completed));
    commands.commit();
    commands.wait_until_completed().unwrap();
    let log: Vec<_> = log.try_iter().collect();
    assert_eq!(log, [("scheduled", true), ("completed 1", true), ("completed 2", true)]);
}

#[test]
fn a_handler_sees_the_results_and_may_run_more_work() {
    let queue = device().new_command_queue_with_max_command_buffer_count(1).unwrap();
    let target = zeroed::<u8>(1);
    let commands = filling(&queue, &target, 5);
    let (sender, seen) = mpsc::channel();
    commands.add_completed_handler(move |commands| {
        commands.wait_until_completed().unwrap();
        let before = target.to_vec::<u8>().unwrap();
        let more = filling(commands.command_queue(), &target, 6);
        more.add_completed_handler(|_| ());
        more.commit();
        more.wait_until_completed().unwrap();
        sender.send([before, target.to_vec().unwrap()]).unwrap();
    });
    commands.commit();
    drop((commands, queue));
    assert_eq!(seen.recv_timeout(PATIENCE).unwrap(), [[5], [6]]);
}

#[test]
fn a_blocked_handler_holds_up_its_own_queue_and_no_other() {
    const BLOCKED: usize = 20;
    let (started, starts) = mpsc::channel();
    let (sender, log) = mpsc::channel();
    let (mut releases, mut waiting) = (Vec::new(), Vec::new());
    for index in 0..BLOCKED {
        let queue = device().new_command_queue();
        let (first, second) = (queue.new_command_buffer(), queue.new_command_buffer());
        let ((release, released), started) = (mpsc::channel::<()>(), started.clone());
        let block = move |_: &CommandBuffer| {
            started.send(()).unwrap();
            released.recv().unwrap_err();
        };
        match index % 2 {
            0 => first.add_scheduled_handler(block),
            _ => first.add_completed_handler(block),
        }
        let sender = sender.clone();
        second.add_completed_handler(move |_| sender.send("behind a blocked one").unwrap());
        first.commit();
        second.commit();
        releases.push(release);
        waiting.push(second);
    }
    (0..BLOCKED).for_each(|_| starts.recv_timeout(PATIENCE).unwrap());

    run(|commands| commands.add_completed_handler(move |_| sender.send("free").unwrap()));
    settle();
    assert_eq!(Vec::from_iter(log.try_iter()), ["free"]);
    drop(releases);
    waiting.iter().for_each(|commands| commands.wait_until_completed().unwrap());
    assert_eq!(log.try_iter().count(), BLOCKED);
}

#[test]
fn a_panicking_handler_stops_nothing() {
    let queue = device().new_command_queue();
    let (sender, log) = mpsc::channel();
    for round in 0..2 {
        let (commands, sender) = (queue.new_command_buffer(), sender.clone());
        commands.add_scheduled_handler(|_| panic!("a deliberate panic"));
        commands.add_completed_handler(|_| panic!("a deliberate panic"));
        commands.add_completed_handler(move |_| sender.send(round).unwrap());
        commands.commit();
        commands.wait_until_completed().unwrap();
    }
    assert_eq!(log.try_iter().collect::<Vec<_>>(), [0, 1]);
}

#[test]
fn a_failed_command_buffer_calls_its_handlers_and_the_queue_goes_on() {
    let (queue, target) = (device().new_command_queue(), zeroed::<u8>(4));
    let (failing, next) = (filling(&queue, &target, 1), queue.new_command_buffer());
    blit(&failing, |blit| blit.fill_buffer(&target, 0..5, 1));
    blit(&next, |blit| blit.fill_buffer(&target, 0..2, 2));
    let (sender, seen) = mpsc::channel();
    failing
        .add_completed_handler(move |it| sender.send((it.status(), it.error().is_some())).unwrap());
    failing.commit();
    next.commit();
    next.wait_until_completed().unwrap();
    assert_eq!(seen.recv_timeout(PATIENCE).unwrap(), (Error, true));
    assert_eq!(target.to_vec::<u8>().unwrap(), [2, 2, 0, 0]);
}

#[test]
fn misuse_is_named() {
    let two_encoders = run_failing(|commands| {
        let _first = commands.new_blit_command_encoder();
        let _second = commands.new_blit_command_encoder();
    });
    assert_mentions(&two_encoders, &["already encoding", "end_encoding"]);
    let twice = run_failing(|commands| (0..2).for_each(|_| commands.enqueue()));
    assert_mentions(&twice, &["enqueue", "already enqueued"]);
    assert_mentions(&run_failing(CommandBuffer::pop_debug_group), &["no debug group"]);
    let pop = run_failing(|commands| commands.new_blit_command_encoder().pop_debug_group());
    assert_mentions(&pop, &["blit encoder", "no debug group"]);

    let commands = device().new_command_queue().new_command_buffer();
    assert_mentions(&commands.wait_until_completed().unwrap_err(), &["not committed"]);
    let _open = commands.new_blit_command_encoder();
    commands.commit();
    assert_mentions(&commands.wait_until_completed().unwrap_err(), &["commit", "has not ended"]);
}

#[test]
fn use_after_commit_is_an_error() {
    let misuses: [fn(&CommandBuffer); 4] = [
        CommandBuffer::commit,
        CommandBuffer::enqueue,
        |commands| commands.add_completed_handler(|_| ()),
        |commands| commands.new_blit_command_encoder().end_encoding(),
    ];
    for misuse in misuses {
        let commands = device().new_command_queue().new_command_buffer();
        commands.commit();
        commands.wait_until_completed().unwrap();
        misuse(&commands);
        assert_eq!(commands.status(), Error);
        assert_mentions(&commands.error().unwrap(), &["already committed"]);
    }
}

#[test]
fn debug_groups_may_span_events_and_stay_open() {
    let (target, event) = (zeroed::<u8>(4), device().new_event());
    run(|commands| {
        commands.push_debug_group("frame");
        commands.encode_signal_event(&event, 1);
        blit(commands, |blit| {
            blit.set_label("fill");
            blit.push_debug_group("left open");
            blit.insert_debug_signpost("here");
            blit.fill_buffer(&target, 1..3, 4);
        });
        commands.pop_debug_group();
        commands.push_debug_group("left open");
    });
    assert_eq!(target.to_vec::<u8>().unwrap(), [0, 4, 4, 0]);
}

#[test]
fn gpu_times_lie_between_commit_and_completion_and_do_not_overlap() {
    let (queue, target) = (device().new_command_queue(), zeroed::<u8>(1 << 20));
    let [first, second] = [1, 2].map(|value| filling(&queue, &target, value));
    assert_eq!((first.gpu_start_time(), first.gpu_end_time()), (0.0, 0.0));
    let committed = current_media_time();
    first.commit();
    second.commit();
    second.wait_until_completed().unwrap();
    let times = [
        committed,
        first.gpu_start_time(),
        first.gpu_end_time(),
        second.gpu_start_time(),
        second.gpu_end_time(),
        current_media_time(),
    ];
    assert!(times.is_sorted() && times[1] < times[2], "{times:?}");
}

/// Each command buffer copies a cell to the next one, so the value gets to the end only if every
/// one of them runs after the one before.
#[test]
fn eight_threads_commit_ten_thousand_command_buffers_in_order() {
    const THREADS: usize = 8;
    const COUNT: usize = 10_000;
    let queue = device().new_command_queue();
    let cells = [zeroed::<u32>(COUNT / 2 + 1), zeroed::<u32>(COUNT / 2 + 1)];
    cells[0].write(0, &[77_u32]).unwrap();
    let (next, (sender, completions)) = (std::sync::Mutex::new(0..COUNT), mpsc::channel());
    let take_place = || {
        let mut next = next.lock().unwrap();
        let (index, commands) = (next.next()?, queue.new_command_buffer());
        commands.enqueue();
        Some((index, commands))
    };
    thread::scope(|scope| {
        for _ in 0..THREADS {
            scope.spawn(|| {
                while let Some((index, commands)) = take_place() {
                    let (from, to) = (&cells[index % 2], &cells[1 - index % 2]);
                    let (read, written) = (index / 2 * 4, index.div_ceil(2) * 4);
                    blit(&commands, |blit| blit.copy_from_buffer(from, read, to, written, 4));
                    let sender = sender.clone();
                    commands.add_completed_handler(move |_| sender.send(index).unwrap());
                    commands.commit();
                }
            });
        }
    });
    for index in 0..COUNT {
        assert_eq!(completions.recv_timeout(PATIENCE), Ok(index));
    }
    assert!(cells[0].to_vec::<u32>().unwrap().iter().all(|&cell| cell == 77));
}

/// A job that is kept for a waiter must run without one.
#[test]
fn a_commit_that_nobody_waits_for_runs_after_many_that_were_waited_for() {
    let queue = fresh_device().new_command_queue();
    for _ in 0..20 {
        for _ in 0..5 {
            let commands = queue.new_command_buffer();
            commands.commit();
            commands.wait_until_completed().unwrap();
        }
        let (commands, (sender, completed)) = (queue.new_command_buffer(), mpsc::channel());
        commands.add_completed_handler(move |commands| sender.send(commands.status()).unwrap());
        commands.commit();
        assert_eq!(completed.recv_timeout(PATIENCE), Ok(CommandBufferStatus::Completed));
    }
}

#[test]
fn a_failure_that_nobody_asks_for_goes_to_standard_error() {
    if is_child() {
        let (queue, target) = (device().new_command_queue(), zeroed::<u8>(4));
        for label in ["asked", "ignored"] {
            let commands = queue.new_command_buffer();
            commands.set_label(label);
            blit(&commands, |blit| blit.fill_buffer(&target, 0..5, 0));
            commands.commit();
            assert!(label == "ignored" || commands.wait_until_completed().is_err());
        }
        // The parent ends this process once it has read the message.
        return thread::sleep(PATIENCE);
    }
    let mut child = again("commands::a_failure_that_nobody_asks_for_goes_to_standard_error");
    let mut child = child.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    let printed = lines.find(|line| line.starts_with("tombac: error: "));
    child.kill().and_then(|()| child.wait()).unwrap();
    let printed = printed.expect("a message");
    assert!(printed.contains("\"ignored\"") && printed.contains("fill_buffer"), "{printed}");
}
