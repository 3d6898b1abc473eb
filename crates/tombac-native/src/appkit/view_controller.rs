//! View controllers, which make a view when it is first needed.

use tombac_foundation::prelude::*;

use super::view::View;

#[objc("@interface NSViewController : NSResponder")]
#[derive(Default)]
pub struct ViewController {
    view: Property<Option<Ref<View>>>,
}

#[objc]
pub trait ControllerOverrides {
    #[objc("- (void)viewWillAppear")]
    fn view_will_appear(&self);
    #[objc("- (void)viewDidAppear")]
    fn view_did_appear(&self);
    #[objc("- (void)loadView")]
    fn load_view(&self);
    #[objc("- (void)viewDidLoad")]
    fn view_did_load(&self);
}

#[objc]
impl ViewController {
    #[objc("- (instancetype)initWithNibName:(NSString *)name bundle:(NSBundle *)bundle")]
    fn with_nib(
        this: &Instance<Self>,
        name: Option<String>,
        _bundle: Option<&Object>,
    ) -> Result<Ref<Self>, Failure> {
        match name {
            None => Ok(this.retain()),
            Some(_) => Err(Failure::new("Tombac reads no nibs; make the view in loadView")),
        }
    }

    #[objc("@property (strong) NSView *view")]
    pub fn view(this: &Instance<Self>) -> Option<Ref<View>> {
        if this.view.get().is_none() {
            this.object().load_view();
            this.object().view_did_load();
        }
        this.view.get()
    }

    #[objc(setter)]
    fn set_view(&self, view: Option<Ref<View>>) {
        self.view.set(view);
    }

    #[objc("- (void)loadView")]
    fn load_view(&self) {
        self.view.set(Some(Ref::new(View::default())));
    }

    #[objc("- (void)viewDidLoad")]
    fn view_did_load(&self) {}

    #[objc("- (void)viewWillAppear")]
    fn view_will_appear(&self) {}

    #[objc("- (void)viewDidAppear")]
    fn view_did_appear(&self) {}
}
