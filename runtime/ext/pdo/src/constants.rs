//! The constants of the class `PDO`, for Rust and for PHP.

/// After `=>` come those that have moved to `Pdo\Sqlite`.
macro_rules! class_constants {
    (@type int) => { i64 };
    (@type string) => { &str };
    ($($type:ident $($name:ident = $value:literal),*;)* => $($moved:ident = $number:literal),*) => {
        $($(pub const $name: class_constants!(@type $type) = $value;)*)*

        pub(crate) const DECLARATION: &str = concat!(
            "class PDO {",
            $($(stringify!(const $type $name = $value;),)*)*
            $(
                "#[\\Deprecated(since: '8.5', message: 'use Pdo\\Sqlite::", stringify!($moved), " instead')]",
                "const SQLITE_", stringify!($moved = $number;),
            )*
            "}"
        );
    };
}

class_constants! {
    int PARAM_NULL = 0, PARAM_BOOL = 5, PARAM_INT = 1, PARAM_STR = 2, PARAM_LOB = 3, PARAM_STMT = 4,
        PARAM_INPUT_OUTPUT = 0x80000000, PARAM_STR_NATL = 0x40000000, PARAM_STR_CHAR = 0x20000000;
    int PARAM_EVT_ALLOC = 0, PARAM_EVT_FREE = 1, PARAM_EVT_EXEC_PRE = 2, PARAM_EVT_EXEC_POST = 3,
        PARAM_EVT_FETCH_PRE = 4, PARAM_EVT_FETCH_POST = 5, PARAM_EVT_NORMALIZE = 6;
    int FETCH_DEFAULT = 0, FETCH_LAZY = 1, FETCH_ASSOC = 2, FETCH_NUM = 3, FETCH_BOTH = 4, FETCH_OBJ = 5,
        FETCH_BOUND = 6, FETCH_COLUMN = 7, FETCH_CLASS = 8, FETCH_INTO = 9, FETCH_FUNC = 10, FETCH_GROUP = 32,
        FETCH_UNIQUE = 64, FETCH_KEY_PAIR = 12, FETCH_CLASSTYPE = 128, FETCH_SERIALIZE = 512,
        FETCH_PROPS_LATE = 256, FETCH_NAMED = 11;
    int ATTR_AUTOCOMMIT = 0, ATTR_PREFETCH = 1, ATTR_TIMEOUT = 2, ATTR_ERRMODE = 3, ATTR_SERVER_VERSION = 4,
        ATTR_CLIENT_VERSION = 5, ATTR_SERVER_INFO = 6, ATTR_CONNECTION_STATUS = 7, ATTR_CASE = 8,
        ATTR_CURSOR_NAME = 9, ATTR_CURSOR = 10, ATTR_ORACLE_NULLS = 11, ATTR_PERSISTENT = 12,
        ATTR_STATEMENT_CLASS = 13, ATTR_FETCH_TABLE_NAMES = 14, ATTR_FETCH_CATALOG_NAMES = 15,
        ATTR_DRIVER_NAME = 16, ATTR_STRINGIFY_FETCHES = 17, ATTR_MAX_COLUMN_LEN = 18,
        ATTR_EMULATE_PREPARES = 20, ATTR_DEFAULT_FETCH_MODE = 19, ATTR_DEFAULT_STR_PARAM = 21;
    int ERRMODE_SILENT = 0, ERRMODE_WARNING = 1, ERRMODE_EXCEPTION = 2;
    int CASE_NATURAL = 0, CASE_LOWER = 2, CASE_UPPER = 1;
    int NULL_NATURAL = 0, NULL_EMPTY_STRING = 1, NULL_TO_STRING = 2;
    string ERR_NONE = "00000";
    int FETCH_ORI_NEXT = 0, FETCH_ORI_PRIOR = 1, FETCH_ORI_FIRST = 2, FETCH_ORI_LAST = 3, FETCH_ORI_ABS = 4,
        FETCH_ORI_REL = 5;
    int CURSOR_FWDONLY = 0, CURSOR_SCROLL = 1;
    => DETERMINISTIC = 2048, ATTR_OPEN_FLAGS = 1000, OPEN_READONLY = 1, OPEN_READWRITE = 2, OPEN_CREATE = 4,
        ATTR_READONLY_STATEMENT = 1001, ATTR_EXTENDED_RESULT_CODES = 1002
}
