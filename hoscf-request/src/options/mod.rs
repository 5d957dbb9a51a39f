//! Every option, declared once for the command line and for Python.

mod declare;
mod reading;
mod ridge;
mod shape;
mod solving;
mod start;
mod value;
#[cfg(feature = "clap")]
mod words;

pub use declare::Declared;
pub use reading::Reading;
pub use ridge::Ridge;
pub use shape::Shape;
pub use solving::Options;
pub use start::Start;
pub use value::Value;
