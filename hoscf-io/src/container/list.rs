//! The indices or values of a sparse array, which a rank of a cluster must not hold all at once.

use std::io::Read;
use std::rc::Rc;

use hoscf_traits::Complex64;

use crate::Dtype;
use crate::element::{Element, Part};
use crate::error::{Error, Result};
use crate::memory::Allowance;
use crate::source::discard;
use crate::values::Values;

/// Numbers that are taken from a stream at a time.
const WINDOW: usize = 8 << 10;

/// Gives some numbers from this one on. It is asked for ever later ones.
pub(crate) type Windows = Box<dyn FnMut(usize) -> Result<Values>>;

/// Opens stored numbers at the first of them.
pub(crate) type Opener = Box<dyn Fn() -> Result<Box<dyn Read>>>;

/// Numbers that are either loaded, or seen through a window that moves forward.
pub(crate) struct List {
    count: usize,
    dtype: Dtype,
    /// The numbers from `first` on.
    window: Option<Rc<Values>>,
    first: usize,
    open: Option<Rc<dyn Fn() -> Result<Windows>>>,
    windows: Option<Windows>,
}

impl From<Values> for List {
    fn from(values: Values) -> Self {
        let (count, dtype) = (values.count(), values.dtype());
        Self { count, dtype, window: Some(Rc::new(values)), first: 0, open: None, windows: None }
    }
}

impl List {
    pub fn windowed(
        count: usize,
        dtype: Dtype,
        open: impl Fn() -> Result<Windows> + 'static,
    ) -> Self {
        Self { count, dtype, window: None, first: 0, open: Some(Rc::new(open)), windows: None }
    }

    /// `streams` hold the numbers, and perhaps their imaginary parts.
    pub fn streamed(
        count: usize,
        dtype: Dtype,
        streams: Vec<(Opener, Element)>,
        allowance: Allowance,
    ) -> Self {
        Self::windowed(count, dtype, move || {
            let opened = streams.iter().map(|(open, element)| Ok((open()?, *element)));
            let (mut opened, mut position) = (opened.collect::<Result<Vec<_>>>()?, 0);
            Ok(Box::new(move |first: usize| {
                let mut values = Values::zeroed(WINDOW.min(count - first), dtype, allowance)?;
                for ((stream, element), part) in
                    opened.iter_mut().zip([Part::Real, Part::Imaginary])
                {
                    discard(stream, (first - position) as u64 * element.size() as u64)?;
                    values.fill(stream, *element, part)?;
                }
                position = first + values.count();
                Ok(values)
            }))
        })
    }

    /// The same numbers, with a window of their own.
    pub fn again(&self) -> Self {
        let window = self.window.clone().filter(|_| self.open.is_none());
        Self { window, first: 0, open: self.open.clone(), windows: None, ..*self }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn dtype(&self) -> Dtype {
        self.dtype
    }

    pub fn get(&mut self, index: usize) -> Result<Complex64> {
        self.window_on(index).map(|(window, place)| window.get(place))
    }

    /// As [`Values::whole`].
    pub fn whole(&mut self, index: usize) -> Result<Option<usize>> {
        self.window_on(index).map(|(window, place)| window.whole(place))
    }

    #[inline]
    fn window_on(&mut self, index: usize) -> Result<(&Values, usize)> {
        let held = self.window.as_ref().map_or(0, |window| window.count());
        if !(self.first..self.first + held).contains(&index) {
            self.move_to(index)?;
        }
        Ok((self.window.as_ref().expect("a window was read"), index - self.first))
    }

    fn move_to(&mut self, index: usize) -> Result<()> {
        let Some(open) = self.open.as_ref().filter(|_| index < self.count) else {
            return Err(Error::truncated("values", index as u64 + 1, self.count as u64));
        };
        let windows = match &mut self.windows {
            Some(windows) if index >= self.first => windows,
            closed => closed.insert(open()?),
        };
        (self.window, self.first) = (Some(Rc::new(windows(index)?)), index);
        Ok(())
    }
}
