//! `tombac info`: the adapters, and how each provides Metal's features.

use clap::Args;
use serde::Serialize;
use tombac::Device;

use crate::failure::{Failure, print_line};

#[derive(Args)]
pub struct Info {
    /// Print the adapters as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Adapter {
    name: String,
    driver: String,
    default: bool,
    software: bool,
    baseline: bool,
    limits: Vec<Limit>,
    features: Vec<Feature>,
}

#[derive(Serialize)]
struct Limit {
    name: &'static str,
    value: usize,
}

#[derive(Serialize)]
struct Feature {
    name: &'static str,
    support: String,
    note: &'static str,
}

impl Info {
    pub fn run(self) -> Result<(), Failure> {
        let default = Device::system_default();
        let describe =
            |device: &Device| Adapter::new(device, default.as_ref().ok() == Some(device));
        let adapters: Vec<_> = Device::all().iter().map(describe).collect();
        if self.json {
            print_line(serde_json::json!({ "adapters": adapters }))?;
        } else {
            adapters.iter().try_for_each(Adapter::print)?;
        }
        default.map(drop).map_err(|error| Failure::Input(error.to_string()))
    }
}

impl Adapter {
    fn new(device: &Device, default: bool) -> Self {
        let limits = [
            ("threads in a threadgroup", device.max_threads_per_threadgroup().width),
            ("bytes of threadgroup memory", device.max_threadgroup_memory_length()),
            ("bytes of a buffer", device.max_buffer_length()),
            ("bytes of a buffer in one binding", device.max_buffer_binding_length()),
        ];
        let cap = device.max_loop_iterations().map(|cap| ("loop iterations in a thread", cap));
        let features = device.feature_support().into_iter();
        Self {
            name: device.name().to_owned(),
            driver: device.driver(),
            default,
            software: device.is_software(),
            baseline: device.is_baseline(),
            limits: limits
                .into_iter()
                .chain(cap)
                .map(|(name, value)| Limit { name, value })
                .collect(),
            features: features
                .map(|it| Feature {
                    name: it.feature,
                    support: it.support.to_string(),
                    note: it.note,
                })
                .collect(),
        }
    }

    fn print(&self) -> Result<(), Failure> {
        let marks = [
            (self.default, " [default]"),
            (self.software, " [software]"),
            (self.baseline, " [baseline]"),
        ];
        let marks: String =
            marks.iter().filter(|(applies, _)| *applies).map(|(_, mark)| *mark).collect();
        print_line(format_args!("{}{marks}\n  {}\n", self.name, self.driver))?;
        for Limit { name, value } in &self.limits {
            print_line(format_args!("  {value:>10}  {name}"))?;
        }
        print_line("")?;
        for Feature { name, support, note } in &self.features {
            let separator = if note.is_empty() { "" } else { ": " };
            print_line(format_args!("  {support:>10}  {name}{separator}{note}"))?;
        }
        print_line("")
    }
}
