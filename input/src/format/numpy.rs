//! Tables in NumPy's files. A float means the shortest decimal that gives it back in its own precision.

use half::f16;

use crate::{
    Options,
    arrays::{
        npy::{NOT_NUMBERS, Npy, Part, Value},
        npz, shape_text,
    },
    error::{Fault, counted, listed, quoted},
    grid::{Field, Kind, Row, Source, Table, check_size},
    header,
};

/// An array of one or two dimensions that is not empty.
struct Matrix<'a> {
    /// It is empty for the array of an `.npy` file.
    name: &'a str,
    array: Npy<'a>,
    rows: usize,
    width: usize,
    /// Whether it was saved as one row, and is read as one column.
    is_turned: bool,
}

/// The table of an `.npy` file.
pub fn table(bytes: &[u8]) -> Result<Table, Fault> {
    let array = Npy::parse(bytes)?;
    let shape = shape_text(&array.shape);
    let matrix = Matrix::new("", array).ok_or_else(|| {
        Fault::new(format!("the array has the shape {shape}, but must have two dimensions, with a row for each point"))
    })?;
    let columns = matrix.columns()?;
    from_columns(matrix.is_record().then(|| matrix.names()), &columns)
}

/// The table of an `.npz` file: its arrays side by side. The columns of a matrix `X` are `X1`, `X2` and so on.
pub fn archive_table(bytes: &[u8], options: &Options, notes: &mut Vec<String>) -> Result<Table, Fault> {
    let members = npz::unpack(bytes)?;
    let (mut matrices, mut skipped) = (Vec::new(), Vec::new());
    for (name, bytes) in &members {
        let array = Npy::parse(bytes).map_err(|fault| fault.within(place(name)))?;
        let shape = shape_text(&array.shape);
        match Matrix::new(name, array) {
            Some(matrix) => matrices.push(matrix),
            None => skipped.push(format!("{} {shape}", quoted(name))),
        }
    }
    turn_row_vectors(&mut matrices);
    let rows = common_length(&matrices, options)?;
    let is_used =
        |matrix: &Matrix| matrix.rows == rows && !(matrix.array.parts.is_empty() && is_passed_over(matrix, options));
    let (used, unused): (Vec<_>, Vec<_>) = matrices.into_iter().partition(is_used);
    refuse_doubtful_square(&used, options)?;
    let (mut names, mut columns) = (Vec::new(), Vec::new());
    for matrix in &used {
        columns.extend(matrix.columns().map_err(|fault| fault.within(place(matrix.name)))?);
        check_size(columns.len() * rows)?;
        names.extend(matrix.names());
    }
    let turned = listed(used.iter().filter(|matrix| matrix.is_turned).map(Matrix::described));
    notes.extend((!turned.is_empty()).then(|| format!("read as columns, with a value for each point: {turned}")));
    skipped.extend(unused.iter().map(Matrix::described));
    notes.extend((!skipped.is_empty()).then(|| format!("not used, for their shape or type: {}", listed(skipped))));
    from_columns(Some(names), &columns)
}

fn place(name: &str) -> String {
    format!("array {}", quoted(name))
}

/// A single row is a vector, as MATLAB has them, unless it is the features of a file's only point.
fn turn_row_vectors(matrices: &mut [Matrix]) {
    if matrices.iter().filter(|matrix| matrix.is_numeric() && matrix.array.size() > 1).count() < 2 {
        return;
    }
    for matrix in matrices.iter_mut().filter(|matrix| matrix.rows == 1 && matrix.width > 1) {
        (matrix.rows, matrix.width, matrix.is_turned) = (matrix.width, 1, true);
    }
}

/// Beside a row vector, the points of a square matrix are as likely its columns as its rows.
fn refuse_doubtful_square(matrices: &[Matrix], options: &Options) -> Result<(), Fault> {
    let square = matrices.iter().find(|matrix| matrix.rows == matrix.width);
    let vector = matrices.iter().find(|matrix| matrix.is_turned && !is_passed_over(matrix, options));
    let Some((square, vector)) = square.zip(vector) else { return Ok(()) };
    let (square, vector) = (square.described(), vector.described());
    Err(Fault::new(format!(
        "{vector} is a row, so the points could be the rows or the columns of {square}; save both with a row for \
         each point"
    )))
}

/// The number of rows that all the arrays of numbers have, or else that the one named by `--y` has.
fn common_length(matrices: &[Matrix], options: &Options) -> Result<usize, Fault> {
    let mut numeric: Vec<&Matrix> = matrices.iter().filter(|matrix| matrix.is_numeric()).collect();
    // A lone number beside longer arrays is a setting.
    if numeric.iter().any(|matrix| matrix.rows > 1) {
        numeric.retain(|matrix| matrix.array.size() > 1);
    }
    let first = numeric.first().copied().or(matrices.first());
    let first = first.ok_or_else(|| Fault::new("the file has no array of one or two dimensions"))?;
    let is_y = |matrix: &&&Matrix| options.y.as_ref().is_some_and(|y| matrix.is_called(y));
    let common = numeric.iter().all(|matrix| matrix.rows == first.rows).then_some(first.rows);
    let rows = common.or(numeric.iter().find(is_y).map(|matrix| matrix.rows));
    // A matrix lies on its side if some vector has a value for each of its columns, and none for each of its rows.
    let has_vector = |length| numeric.iter().any(|other| other.width == 1 && other.rows == length);
    let lying = numeric.iter().find(|matrix| matrix.width > 1 && has_vector(matrix.width) && !has_vector(matrix.rows));
    // With --y alone, it would be left out and the rest fitted.
    rows.filter(|_| lying.is_none_or(|matrix| is_passed_over(matrix, options))).ok_or_else(|| {
        let shape = |matrix: &&Matrix| format!("{} has {}", matrix.described(), counted(matrix.rows, "row"));
        let way_out = match lying {
            Some(matrix) => format!("each point needs a row, so save {}.T, or choose", matrix.name.escape_debug()),
            None => "choose".to_owned(),
        };
        let shapes = listed(numeric.iter().map(shape));
        Fault::new(format!("the arrays differ in length: {shapes}; {way_out} among them with --x and --y"))
    })
}

/// Whether the columns were all chosen, and none from this array.
fn is_passed_over(matrix: &Matrix, options: &Options) -> bool {
    let mut chosen = options.x.iter().chain(&options.y).flat_map(|names| names.split(','));
    !options.x.is_empty() && options.y.is_some() && !chosen.any(|name| matrix.is_called(name))
}

fn from_columns(names: Option<Row>, columns: &[Vec<Field>]) -> Result<Table, Fault> {
    let rows = (0..columns[0].len()).map(|row| columns.iter().map(|column| column[row].clone()).collect()).collect();
    header::table(Source::Array, names, rows)
}

impl<'a> Matrix<'a> {
    fn new(name: &'a str, array: Npy<'a>) -> Option<Self> {
        let is_record = array.parts.iter().any(|part| part.field.is_some());
        let (rows, width) = match array.shape[..] {
            [rows] | [rows, 1] => (rows, 1),
            [1, rows] if is_record => (rows, 1),
            [rows, width] if !is_record => (rows, width),
            _ => return None,
        };
        (rows > 0 && width > 0).then_some(Self { name, array, rows, width, is_turned: false })
    }

    fn is_record(&self) -> bool {
        self.array.parts.iter().any(|part| part.field.is_some())
    }

    fn is_numeric(&self) -> bool {
        !self.array.parts.iter().all(Part::is_text)
    }

    /// Whether `name` is its own or one of its columns'.
    fn is_called(&self, name: &str) -> bool {
        let (name, own) = (name.trim().to_lowercase(), self.name.to_lowercase());
        let is_column = |number: &str| self.width > 1 && number.parse().is_ok_and(|n| (1..=self.width).contains(&n));
        name.strip_prefix(&own).is_some_and(|rest| rest.is_empty() || is_column(rest))
    }

    fn described(&self) -> String {
        format!("{} {}", quoted(self.name), shape_text(&self.array.shape))
    }

    fn names(&self) -> Row {
        if self.is_record() {
            let name = |part: &Part| Field::column_name(part.field.as_deref().unwrap_or_default(), part.number, 0);
            return self.array.parts.iter().map(name).collect();
        }
        (1..=self.width).map(|number| Field::column_name(self.name, (self.width > 1).then_some(number), 0)).collect()
    }

    fn columns(&self) -> Result<Vec<Vec<Field>>, Fault> {
        if self.array.parts.is_empty() {
            return Err(Fault::new(NOT_NUMBERS));
        }
        check_size(self.array.size().saturating_mul(self.array.parts.len()))?;
        let mut all = Vec::new();
        for part in &self.array.parts {
            let mut columns = vec![Vec::new(); self.width];
            for (index, value) in self.array.values(part)?.enumerate() {
                columns[index % self.width].push(Field::new(&text(value), index / self.width + 1, Kind::Stored));
            }
            all.extend(columns);
        }
        Ok(all)
    }
}

/// One value as it would be written in a text file.
fn text(value: Value) -> String {
    match value {
        Value::Integer(value) => value.to_string(),
        Value::Double(value) => format!("{value:e}"),
        Value::Single(value) => format!("{value:e}"),
        Value::Half(value) => shortest(value),
        Value::Brain(_) => "raw bytes".to_owned(),
        Value::Other(what) => what.to_owned(),
    }
}

/// Five digits tell any two half-precision floats apart.
fn shortest(value: f16) -> String {
    let texts = (0..5).map(|decimals| format!("{:.decimals$e}", value.to_f64()));
    texts
        .into_iter()
        .find(|text| text.parse().is_ok_and(|back| f16::from_f64(back) == value))
        .unwrap_or("NaN".to_owned())
}
