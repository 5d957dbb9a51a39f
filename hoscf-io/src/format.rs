use std::fmt;

/// The kind of file that a tensor came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// One NumPy array.
    Npy,
    /// A zip archive of NumPy arrays.
    Npz,
    /// MATLAB 5 to 7.
    Mat5,
    /// MATLAB 7.3, which is HDF5.
    Mat73,
    /// A Tensor Toolbox `tensor` or `sptensor` as text.
    ToolboxText,
    /// Rows of indices and a value, as in FROSTT's `.tns` or a long `.csv`.
    Coordinates,
    /// Plain HDF5, or netCDF-4.
    Hdf5,
    /// Rows whose modes are sets of labels.
    Table,
    /// A plain grid of numbers as text.
    Grid,
    /// Matrix Market.
    MatrixMarket,
    /// netCDF in its classic, 64-bit-offset or 64-bit-data format.
    NetCdf,
    /// Rows that each name the nodes of an edge.
    Edges,
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Npy => "NumPy .npy",
            Self::Npz => "NumPy .npz",
            Self::Mat5 => "MATLAB 5-7",
            Self::Mat73 => "MATLAB 7.3",
            Self::NetCdf => "classic netCDF",
            Self::Hdf5 => "HDF5",
            Self::ToolboxText => "Tensor Toolbox text",
            Self::Coordinates => "coordinate rows",
            Self::Table => "labelled rows",
            Self::Edges => "list of edges",
            Self::Grid => "grid",
            Self::MatrixMarket => "Matrix Market",
        })
    }
}
