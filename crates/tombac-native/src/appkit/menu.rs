//! Menus. They aren't shown, but their key equivalents work, with Control standing for Command.

use tombac_foundation::prelude::*;

use super::application::Application;
use super::event::{Event, NSEventModifierFlags};
use super::responder::Responder;
use super::window::Window;

#[objc("@interface NSMenu : NSObject")]
#[derive(Default)]
pub struct Menu {
    #[objc("@property (copy) NSString *title")]
    title: Property<String>,
    items: Mutex<Vec<Ref<MenuItem>>>,
}

#[objc("@interface NSMenuItem : NSObject")]
pub struct MenuItem {
    #[objc("@property (copy) NSString *title")]
    title: Property<String>,
    #[objc("@property (strong) NSMenu *submenu")]
    submenu: Property<Option<Ref<Menu>>>,
    #[objc("@property SEL action")]
    action: Property<Option<Sel>>,
    #[objc("@property (weak) id target")]
    target: Property<Weak>,
    #[objc("@property (copy) NSString *keyEquivalent")]
    key: Property<String>,
    #[objc(
        "@property NSEventModifierFlags keyEquivalentModifierMask",
        default = NSEventModifierFlags::Command
    )]
    modifiers: Property<NSEventModifierFlags>,
    #[objc("@property NSInteger tag")]
    tag: Property<isize>,
    #[objc("@property (getter=isEnabled) BOOL enabled", default = true)]
    is_enabled: Property<bool>,
}

#[objc]
impl Menu {
    #[objc("- (instancetype)initWithTitle:(NSString *)title")]
    fn with_title(title: String) -> Self {
        Self { title: Property::new(title), items: Mutex::default() }
    }

    #[objc("@property (readonly) NSArray<NSMenuItem *> *itemArray")]
    fn items(&self) -> Vec<Ref<MenuItem>> {
        self.items.lock().clone()
    }

    #[objc("- (void)addItem:(NSMenuItem *)item")]
    fn add_item(&self, item: Ref<MenuItem>) {
        self.items.lock().push(item);
    }

    #[objc(
        "- (NSMenuItem *)addItemWithTitle:(NSString *)title action:(SEL)action \
         keyEquivalent:(NSString *)key"
    )]
    fn add_new_item(&self, title: String, action: Option<Sel>, key: String) -> Ref<MenuItem> {
        let item = Ref::new(MenuItem::with_title(title, action, key));
        self.add_item(item.clone());
        item
    }

    #[objc("- (void)setSubmenu:(NSMenu *)menu forItem:(NSMenuItem *)item")]
    fn set_submenu(&self, menu: Option<Ref<Menu>>, item: &MenuItem) {
        item.submenu.set(menu);
    }

    /// Performs the action of the first item that has the event's keys, and says whether one did.
    #[objc("- (BOOL)performKeyEquivalent:(NSEvent *)event")]
    pub fn perform_key_equivalent(&self, event: &Event) -> bool {
        self.items().iter().any(|item| match item.submenu.get() {
            Some(menu) => menu.perform_key_equivalent(event),
            None => item.has_keys_of(event) && MenuItem::perform(item),
        })
    }
}

#[objc]
impl MenuItem {
    #[objc(
        "- (instancetype)initWithTitle:(NSString *)title action:(SEL)action \
         keyEquivalent:(NSString *)key"
    )]
    fn with_title(title: String, action: Option<Sel>, key: String) -> Self {
        let (title, action, key) =
            (Property::new(title), Property::new(action), Property::new(key));
        Self { title, action, key, ..Self::default() }
    }

    #[objc("+ (NSMenuItem *)separatorItem")]
    fn separator() -> Self {
        Self::default()
    }

    fn has_keys_of(&self, event: &Event) -> bool {
        use NSEventModifierFlags as Flags;
        let key = self.key.get();
        // A capital letter asks for Shift.
        let has_capital = key.chars().any(char::is_uppercase);
        let wanted =
            self.modifiers.get() | if has_capital { Flags::Shift } else { Flags::default() };
        let with_control = Flags(wanted.0 & !Flags::Command.0) | Flags::Control;
        let has_modifiers = event.modifiers == wanted
            || wanted.contains(Flags::Command) && event.modifiers == with_control;
        let has_key = !key.is_empty() && key.eq_ignore_ascii_case(&event.plain_characters);
        self.is_enabled.get() && has_modifiers && has_key
    }

    /// Sends the action to the item's target. Without one, it goes to the first that has it of the
    /// key window's responders, the application and its delegate.
    fn perform(this: &Instance<Self>) -> bool {
        let Some(action) = this.action.get() else { return false };
        let application = Application::shared();
        let first = application.key_window().map(|window| Window::first_responder(&window));
        let responders =
            std::iter::successors(first, |it| it.downcast::<Responder>()?.next.get().load());
        let last =
            [Some(application.id()), application.delegate.get().load()].into_iter().flatten();
        let mut candidates = this.target.get().load().into_iter().chain(responders).chain(last);
        let receiver = candidates.find(|candidate| candidate.responds_to_selector(action));
        receiver.map(|receiver| receiver.perform(action, Some(this.object()))).is_some()
    }
}
