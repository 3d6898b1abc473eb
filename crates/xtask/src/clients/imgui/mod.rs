//! Dear ImGui's Metal back end. Its demo window must match a picture that the CPU draws from the
//! same draw lists.

use super::tally::Tally;
use super::workshop::{Workshop, own_file};
use crate::process::Result;

const SOURCES: [&str; 6] = [
    "imgui.cpp",
    "imgui_demo.cpp",
    "imgui_draw.cpp",
    "imgui_tables.cpp",
    "imgui_widgets.cpp",
    "backends/imgui_impl_metal.mm",
];

pub fn run(workshop: &Workshop, tally: &mut Tally) -> Result {
    let package = workshop.crate_sources("dear-imgui-sys", "0.22.0")?;
    let sources = package.join("third-party/cimgui/imgui");
    let folder = workshop.folder("imgui")?;

    let mut clang = workshop.exec("clang++");
    clang.args(["-std=c++17", "-fobjc-arc", "-o", "demo", "-I"]).arg(&sources);
    clang.args(SOURCES.map(|name| sources.join(name))).arg(own_file("imgui/demo.mm"));
    clang.args(["-framework", "Metal", "-framework", "QuartzCore", "-framework", "Cocoa"]);
    workshop.quietly(clang.current_dir(&folder))?;

    // At two pixels a point, the scissor rectangles are scaled and the font is drawn anew.
    for scale in ["1", "2"] {
        let mut demo = workshop.plain(folder.join("demo"));
        let outcome = workshop.quietly(demo.arg(scale).current_dir(&folder));
        tally.check(
            &format!("the demo window at scale {scale}"),
            outcome.map(|said| print!("{said}")),
        );
    }
    Ok(())
}
