//! Choosing a device, what it says of itself, losing it, and sharing it with wgpu.

use std::sync::mpsc;
use std::thread;

use tombac::{Device, DeviceDescriptor, ErrorKind, FeatureSet, GpuFamily, StorageMode, Support};

use crate::fixture::*;

#[test]
fn the_default_device_is_one_object_and_among_all() {
    assert_eq!(device(), Device::system_default().unwrap());
    assert_ne!(device(), fresh_device());
    assert!(Device::all().contains(&device()));
}

#[test]
fn an_adapter_is_chosen_by_part_of_its_name() {
    let name = device().wgpu_adapter().get_info().name;
    let mut descriptor = DeviceDescriptor::default();
    descriptor.adapter = Some(name.chars().skip(1).collect::<String>().to_uppercase());
    assert_eq!(Device::new(&descriptor).unwrap().name(), device().name());

    descriptor.adapter = Some("Voodoo 2".into());
    let error = Device::new(&descriptor).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::NoAdapter);
    assert_mentions(&error, &["Voodoo 2", &name]);
}

#[test]
fn the_baseline_has_nothing_optional_and_says_so() {
    let mut descriptor = DeviceDescriptor::from_env();
    descriptor.baseline = true;
    let device = Device::new(&descriptor).unwrap();
    assert!(device.is_baseline() && !device.has_unified_memory());
    assert!(
        (device.wgpu_device().features() - wgpu::Features::CORE_FEATURES_AND_LIMITS).is_empty()
    );
    assert_eq!(device.max_buffer_length(), 256 << 20);
    assert_eq!(device.max_buffer_binding_length(), 128 << 20);
    assert!(device.feature_support().iter().all(|row| row.support != Support::Native));
    // Its threadgroups hold 256 threads, and even the first family promises 512.
    assert!(!device.supports_family(GpuFamily::Apple1));
    assert!(!device.supports_feature_set(FeatureSet::iOS_GPUFamily1_v1));
}

#[test]
fn no_family_with_tessellation_is_claimed() {
    for family in [GpuFamily::Apple3, GpuFamily::Apple9, GpuFamily::Mac2, GpuFamily::Metal3] {
        assert!(!device().supports_family(family));
    }
    let rows = device().feature_support();
    let row = rows.iter().find(|row| row.feature == "tessellation").unwrap();
    assert_eq!(row.support, Support::Absent);
}

#[test]
fn allocated_size_follows_buffers() {
    let device = fresh_device();
    let before = device.current_allocated_size();
    let buffer = device.new_buffer(1 << 20, StorageMode::Shared).unwrap();
    assert_eq!(device.current_allocated_size(), before + (1 << 20));
    drop(buffer);
    assert_eq!(device.current_allocated_size(), before);
}

#[test]
fn losing_the_device_wakes_every_waiter() {
    let device = fresh_device();
    let buffer = device.new_buffer_with_data(&[5_u8; 4], StorageMode::Shared).unwrap();
    try_run_on(&device, |commands| blit(commands, |blit| blit.fill_buffer(&buffer, 0..1, 6)))
        .unwrap();

    let queue = device.new_command_queue();
    let [uncommitted, behind] = [(); 2].map(|()| queue.new_command_buffer());
    let parked = device.new_command_queue().new_command_buffer();
    let (sender, handled) = mpsc::channel();
    uncommitted.enqueue();
    behind.commit();
    parked.encode_wait_for_event(&device.new_event(), 1);
    parked.add_completed_handler(move |commands| sender.send(commands.error()).unwrap());
    parked.commit();
    let waiters = [uncommitted, behind, parked]
        .map(|commands| thread::spawn(move || commands.wait_until_completed()));

    settle();
    device.wgpu_device().destroy();
    for waiter in waiters {
        assert_eq!(waiter.join().unwrap().unwrap_err().kind(), ErrorKind::DeviceLost);
    }
    assert_eq!(handled.recv_timeout(PATIENCE).unwrap().unwrap().kind(), ErrorKind::DeviceLost);
    assert!(device.is_lost());
    assert_eq!(
        device.new_buffer(4, StorageMode::Shared).unwrap_err().kind(),
        ErrorKind::DeviceLost
    );
    assert_eq!(buffer.to_vec::<u8>().unwrap(), [6, 5, 5, 5], "the CPU's memory outlives the loss");
}

#[test]
fn work_on_a_device_that_was_lost_unnoticed_fails() {
    let device = fresh_device();
    let buffer = device.new_buffer(4, StorageMode::Shared).unwrap();
    device.wgpu_device().destroy();
    let result =
        try_run_on(&device, |commands| blit(commands, |blit| blit.fill_buffer(&buffer, 0..4, 0)));
    assert_eq!(result.unwrap_err().kind(), ErrorKind::DeviceLost);
}

#[test]
fn wgpu_and_tombac_share_a_device_and_its_buffers() {
    let (instance, adapter) = (device().wgpu_instance().clone(), device().wgpu_adapter().clone());
    let (raw, queue) = pollster::block_on(adapter.request_device(&Default::default())).unwrap();
    let device = Device::from_wgpu(&instance, &adapter, &raw, &queue).unwrap();
    let create = |size, usage| {
        raw.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size,
            usage,
            mapped_at_creation: false,
        })
    };
    use wgpu::BufferUsages as Usages;

    let theirs =
        create(16, Usages::COPY_SRC | Usages::COPY_DST | Usages::STORAGE | Usages::UNIFORM);
    queue.write_buffer(&theirs, 0, &[3; 16]);
    assert_eq!(gpu_bytes(&device.new_buffer_from_wgpu(&theirs).unwrap()), [3; 16]);
    let unfit = device.new_buffer_from_wgpu(&create(16, Usages::COPY_SRC | Usages::COPY_DST));
    assert_mentions(&unfit.unwrap_err(), &["STORAGE"]);

    let ours = device.new_buffer(4, StorageMode::Shared).unwrap();
    queue.write_buffer(&ours.wgpu_buffer().unwrap(), 0, &[4; 4]);
    try_run_on(&device, |commands| blit(commands, |blit| blit.synchronize_buffer(&ours))).unwrap();
    assert_eq!(ours.to_vec::<u8>().unwrap(), [4; 4]);
}

#[test]
fn a_destroyed_wgpu_buffer_fails_one_command_buffer_and_keeps_its_contents() {
    let doomed = buffer(&[1_u8; 4]);
    doomed.wgpu_buffer().unwrap().destroy();
    let error = run_failing(|commands| blit(commands, |blit| blit.fill_buffer(&doomed, 0..4, 0)));
    assert!(!error.message().contains("wgpu"), "{error}");
    assert_eq!(doomed.to_vec::<u8>().unwrap(), [1; 4]);
    assert_eq!(gpu_bytes(&buffer(&[2_u8])), [2]);
}
