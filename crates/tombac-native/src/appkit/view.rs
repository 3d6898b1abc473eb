//! Views, which divide a window among layers and receivers of events.

use std::time::Duration;

use tombac_foundation::prelude::*;

use super::display::Screen;
use super::is_same;
use super::responder::Responder;
use super::window::Window;
use crate::quartz::{DisplayLink, Layer};

options!(NSAutoresizingMaskOptions: NSUInteger, prefix NSView {
    NotSizable = 0, MinXMargin = 1, WidthSizable = 2, MaxXMargin = 4, MinYMargin = 8,
    HeightSizable = 16, MaxYMargin = 32,
});
enumeration!(NSViewLayerContentsRedrawPolicy: NSInteger, prefix NSViewLayerContentsRedraw {
    Never = 0, OnSetNeedsDisplay = 1, DuringViewResize = 2, BeforeViewResize = 3, Crossfade = 4,
});
options!(NSTrackingAreaOptions: NSUInteger, prefix NSTracking {
    MouseEnteredAndExited = 1, MouseMoved = 2, CursorUpdate = 4, ActiveWhenFirstResponder = 0x10,
    ActiveInKeyWindow = 0x20, ActiveInActiveApp = 0x40, ActiveAlways = 0x80, AssumeInside = 0x100,
    InVisibleRect = 0x200, EnabledDuringMouseDrag = 0x400,
});

#[objc("@interface NSView : NSResponder")]
#[derive(Default)]
pub struct View {
    #[objc("@property BOOL wantsLayer")]
    wants_layer: Property<bool>,
    #[objc("@property BOOL needsDisplay")]
    pub needs_display: Property<bool>,
    /// Only the flags for the width and the height have an effect.
    #[objc("@property NSAutoresizingMaskOptions autoresizingMask")]
    autoresizing_mask: Property<NSAutoresizingMaskOptions>,
    /// It changes nothing, as only Metal layers are shown.
    #[objc("@property NSViewLayerContentsRedrawPolicy layerContentsRedrawPolicy")]
    redraw_policy: Property<NSViewLayerContentsRedrawPolicy>,
    pub frame: Property<CGRect>,
    layer: Property<Option<Ref<Layer>>>,
    window: Property<Weak>,
    superview: Property<Weak>,
    subviews: Mutex<Vec<Ref<View>>>,
    tracking_areas: Mutex<Vec<Ref<TrackingArea>>>,
}

/// The methods of a view that a subclass may override.
#[objc]
pub trait ViewOverrides {
    #[objc("- (CALayer *)layer")]
    fn backing_layer(&self) -> Option<Ref<Layer>>;
    #[objc("- (CALayer *)makeBackingLayer")]
    fn make_backing_layer(&self) -> Option<Ref<Layer>>;
    #[objc("- (BOOL)isFlipped")]
    fn is_flipped(&self) -> bool;
    #[objc("- (void)setFrameSize:(NSSize)size")]
    fn set_frame_size(&self, size: CGSize);
    #[objc("- (void)viewDidMoveToWindow")]
    fn did_move_to_window(&self);
    #[objc("- (void)viewDidChangeBackingProperties")]
    fn did_change_scale(&self);
    #[objc("- (void)updateTrackingAreas")]
    fn update_tracking_areas(&self);
    #[objc("- (void)drawRect:(NSRect)rect")]
    fn draw_rect(&self, rect: CGRect);
    /// Draws a frame if one is due, and gives the seconds until the next.
    #[objc("- (double)tombacDrawIfDue:(BOOL)hasDisplay")]
    fn draw_if_due(&self, has_display: bool) -> f64;
}

readonly_properties! { View as view:
    "BOOL flipped", "isFlipped" is_flipped: bool = false;
    "BOOL opaque", "isOpaque" is_opaque: bool = false;
    "NSRect visibleRect" visible_rect: CGRect = view.bounds();
}

#[objc]
impl View {
    #[objc("- (instancetype)initWithFrame:(NSRect)frame")]
    fn with_frame(this: &Instance<Self>, frame: CGRect) -> Ref<Self> {
        this.frame.set(frame);
        this.retain()
    }

    #[objc("@property NSRect frame")]
    fn frame(&self) -> CGRect {
        self.frame.get()
    }

    #[objc(setter)]
    pub fn set_frame(this: &Instance<Self>, frame: CGRect) {
        this.set_frame_origin(frame.origin);
        this.object().set_frame_size(frame.size);
    }

    #[objc("- (void)setFrameOrigin:(NSPoint)origin")]
    fn set_frame_origin(&self, origin: CGPoint) {
        self.frame.set(CGRect { origin, ..self.frame() });
    }

    #[objc("- (void)setFrameSize:(NSSize)size")]
    fn set_frame_size(&self, size: CGSize) {
        let before = self.frame();
        self.frame.set(CGRect { size, ..before });
        self.needs_display.set(true);
        if let Some(layer) = self.layer.get() {
            layer.frame.set(self.frame());
        }
        for subview in self.subviews() {
            let (mask, mut grown) = (subview.autoresizing_mask.get(), subview.frame().size);
            if mask.contains(NSAutoresizingMaskOptions::WidthSizable) {
                grown.width += size.width - before.size.width;
            }
            if mask.contains(NSAutoresizingMaskOptions::HeightSizable) {
                grown.height += size.height - before.size.height;
            }
            subview.object().set_frame_size(grown);
        }
    }

    #[objc("@property (readonly) NSRect bounds")]
    pub fn bounds(&self) -> CGRect {
        CGRect { origin: CGPoint::default(), size: self.frame().size }
    }

    #[objc("@property (strong) CALayer *layer")]
    fn layer(this: &Instance<Self>) -> Option<Ref<Layer>> {
        if this.wants_layer.get() && this.layer.get().is_none() {
            this.set_layer(this.object().make_backing_layer());
        }
        this.layer.get()
    }

    #[objc(setter)]
    fn set_layer(&self, layer: Option<Ref<Layer>>) {
        if let Some(layer) = &layer {
            layer.frame.set(self.frame());
        }
        self.layer.set(layer);
    }

    #[objc("- (CALayer *)makeBackingLayer")]
    fn make_backing_layer(&self) -> Layer {
        Layer::default()
    }

    #[objc("@property (readonly) NSWindow *window")]
    fn window(&self) -> Option<Ref<Window>> {
        Some(self.window.get().load()?.downcast::<Window>()?.retain())
    }

    #[objc("@property (readonly) NSView *superview")]
    fn superview(&self) -> Option<Ref<Self>> {
        Some(self.superview.get().load()?.downcast::<Self>()?.retain())
    }

    #[objc("@property (readonly) NSArray<NSView *> *subviews")]
    fn subviews(&self) -> Vec<Ref<Self>> {
        self.subviews.lock().clone()
    }

    #[objc("- (void)addSubview:(NSView *)view")]
    fn add_subview(this: &Instance<Self>, view: Ref<Self>) {
        Self::remove_from_superview(&view);
        this.subviews.lock().push(view.clone());
        view.superview.set(Weak::new(this.object()));
        view.part::<Responder>().next.set(Weak::new(this.object()));
        Self::move_to_window(&view, this.window.get());
    }

    #[objc("- (void)removeFromSuperview")]
    fn remove_from_superview(this: &Instance<Self>) {
        let Some(superview) = this.superview() else { return };
        let this = this.retain();
        superview.subviews.lock().retain(|view| !is_same(view.object(), this.object()));
        this.superview.set(Weak::default());
        Self::move_to_window(&this, Weak::default());
    }

    pub fn move_to_window(this: &Instance<Self>, window: Weak) {
        for view in Self::with_descendants(this) {
            let has_moved = view.window().is_some() || window.load().is_some();
            view.window.set(window.clone());
            if has_moved {
                view.needs_display.set(true);
                view.object().did_move_to_window();
                view.object().did_change_scale();
                view.object().update_tracking_areas();
            }
        }
    }

    /// The views of this tree, each before its subviews.
    pub fn with_descendants(this: &Instance<Self>) -> Vec<Ref<Self>> {
        let below = this.subviews().into_iter().flat_map(|view| Self::with_descendants(&view));
        std::iter::once(this.retain()).chain(below).collect()
    }

    #[objc("- (void)viewDidMoveToWindow")]
    fn did_move_to_window(&self) {}

    #[objc("- (void)viewDidChangeBackingProperties")]
    fn did_change_scale(&self) {}

    #[objc("- (CADisplayLink *)displayLinkWithTarget:(id)target selector:(SEL)selector")]
    fn display_link(&self, target: Id, selector: Sel) -> DisplayLink {
        DisplayLink::new(target, selector)
    }

    #[objc("- (void)drawRect:(NSRect)rect")]
    fn draw_rect(&self, _rect: CGRect) {}

    #[objc("- (double)tombacDrawIfDue:(BOOL)hasDisplay", hidden)]
    fn draw_if_due(this: &Instance<Self>, _has_display: bool) -> f64 {
        if this.needs_display.get() {
            this.needs_display.set(false);
            this.object().draw_rect(this.bounds());
        }
        f64::INFINITY
    }

    /// Lets each view of this tree draw, and says how soon one wants to again.
    pub fn draw_tree(this: &Instance<Self>, has_display: bool) -> Duration {
        let views = Self::with_descendants(this);
        let waits = views.iter().map(|view| view.object().draw_if_due(has_display));
        Duration::try_from_secs_f64(waits.fold(f64::INFINITY, f64::min)).unwrap_or(Duration::MAX)
    }

    /// The pixels in a point.
    pub fn scale(&self) -> CGFloat {
        self.window().map_or_else(|| Screen::main().scale, |window| window.scale())
    }

    #[objc("- (NSPoint)convertPointToBacking:(NSPoint)point")]
    fn point_to_backing(&self, point: CGPoint) -> CGPoint {
        CGPoint { x: point.x * self.scale(), y: point.y * self.scale() }
    }

    #[objc("- (NSSize)convertSizeToBacking:(NSSize)size")]
    pub fn size_to_backing(&self, size: CGSize) -> CGSize {
        CGSize { width: size.width * self.scale(), height: size.height * self.scale() }
    }

    #[objc("- (NSRect)convertRectToBacking:(NSRect)rect")]
    fn rect_to_backing(&self, rect: CGRect) -> CGRect {
        CGRect { origin: self.point_to_backing(rect.origin), size: self.size_to_backing(rect.size) }
    }

    /// Where the view's origin is in its window, and 1 or -1 for a y that runs up or down.
    fn placement(this: Option<&Instance<Self>>) -> (CGPoint, CGFloat) {
        let Some(this) = this else { return (CGPoint::default(), 1.0) };
        let (outer, outer_direction) = Self::placement(this.superview().as_deref());
        let direction = if this.object().is_flipped() { -1.0 } else { 1.0 };
        let CGRect { origin, size } = this.frame();
        let y = if direction == outer_direction { origin.y } else { origin.y + size.height };
        (CGPoint { x: outer.x + origin.x, y: outer.y + outer_direction * y }, direction)
    }

    /// Converts between the coordinates of two views, for which nil is the window.
    fn convert(
        point: CGPoint,
        from: Option<&Instance<Self>>,
        to: Option<&Instance<Self>>,
    ) -> CGPoint {
        let ((from, from_direction), (to, to_direction)) =
            (Self::placement(from), Self::placement(to));
        let y = from.y + from_direction * point.y;
        CGPoint { x: from.x + point.x - to.x, y: (y - to.y) * to_direction }
    }

    #[objc("- (NSPoint)convertPoint:(NSPoint)point fromView:(NSView *)view")]
    fn convert_from(
        this: &Instance<Self>,
        point: CGPoint,
        view: Option<&Instance<Self>>,
    ) -> CGPoint {
        Self::convert(point, view, Some(this))
    }

    #[objc("- (NSPoint)convertPoint:(NSPoint)point toView:(NSView *)view")]
    fn convert_to(this: &Instance<Self>, point: CGPoint, view: Option<&Instance<Self>>) -> CGPoint {
        Self::convert(point, Some(this), view)
    }

    /// The frontmost view of this tree that has a point of the window.
    pub fn view_at(this: &Instance<Self>, point: CGPoint) -> Option<Ref<Self>> {
        Self::with_descendants(this).into_iter().rfind(|view| {
            let (CGPoint { x, y }, size) =
                (Self::convert(point, None, Some(view)), view.frame().size);
            (0.0..=size.width).contains(&x) && (0.0..=size.height).contains(&y)
        })
    }

    #[objc("@property (readonly) NSArray<NSTrackingArea *> *trackingAreas")]
    pub fn tracking_areas(&self) -> Vec<Ref<TrackingArea>> {
        self.tracking_areas.lock().clone()
    }

    #[objc("- (void)addTrackingArea:(NSTrackingArea *)area")]
    fn add_tracking_area(&self, area: Ref<TrackingArea>) {
        self.tracking_areas.lock().push(area);
    }

    #[objc("- (void)removeTrackingArea:(NSTrackingArea *)area")]
    fn remove_tracking_area(&self, area: &Object) {
        self.tracking_areas.lock().retain(|known| !is_same(known.object(), area));
    }

    #[objc("- (void)updateTrackingAreas")]
    fn update_tracking_areas(&self) {}
}

/// Its owner hears of the pointer's moves over all of the view that it was added to.
#[objc("@interface NSTrackingArea : NSObject")]
pub struct TrackingArea {
    #[objc("@property (readonly) NSRect rect")]
    rect: CGRect,
    #[objc("@property (readonly) NSTrackingAreaOptions options")]
    pub options: NSTrackingAreaOptions,
    pub owner: Weak,
}

#[objc]
impl TrackingArea {
    #[objc(
        "- (instancetype)initWithRect:(NSRect)rect options:(NSTrackingAreaOptions)options \
         owner:(id)owner userInfo:(NSDictionary *)userInfo"
    )]
    fn new(
        rect: CGRect,
        options: NSTrackingAreaOptions,
        owner: Option<&Object>,
        _info: Option<&Object>,
    ) -> Self {
        Self { rect, options, owner: owner.map(Weak::new).unwrap_or_default() }
    }
}
