use std::mem::take;

use hoscf_traits::Layout;

use crate::array::Backing;
use crate::element::Held;
use crate::values::Values;
use crate::{Data, Format, Input, Loaded, Narrow, Stored};

/// An array as a parser hands it over, with as many values as its shape has entries.
pub(crate) struct Dense {
    pub values: Values,
    pub shape: Vec<usize>,
    pub layout: Layout,
    pub stored_type: String,
    pub notes: Vec<String>,
}

impl Dense {
    pub fn fortran(values: Values, shape: &[usize], stored_type: impl Into<String>) -> Self {
        let (shape, stored_type) = (shape.to_vec(), stored_type.into());
        Self { values, shape, layout: Layout::Fortran, stored_type, notes: Vec::new() }
    }

    pub fn into_data(self) -> Data {
        Data::new(self.values.dtype(), Backing::Loaded(self.values), self.shape, self.layout)
    }

    pub fn into_input(self, format: Format) -> Input {
        let Held::Narrow(kind) = self.values.held() else { return self.into_loaded(format).into() };
        let narrow = Narrow::new(kind, Backing::Loaded(self.values), self.shape, self.layout);
        Input::new(Stored::Narrow(narrow), format, self.stored_type, self.notes)
    }

    pub fn into_loaded(mut self, format: Format) -> Loaded {
        let (stored_type, notes) = (take(&mut self.stored_type), take(&mut self.notes));
        Loaded { data: self.into_data(), format, variable: None, stored_type, notes }
    }
}
