//! The ini settings of `Core` that the VM does not read itself. Other extensions and the hosts do.

use howdah_vm::{IniAccess, IniSetting};

const PER_DIRECTORY: IniAccess = IniAccess::PER_DIRECTORY.union(IniAccess::SYSTEM);

pub const SETTINGS: &[IniSetting] = &[
    IniSetting::new("allow_url_fopen", "1").access(IniAccess::SYSTEM),
    IniSetting::new("allow_url_include", "0").access(IniAccess::SYSTEM).on_change(|vm, text| {
        let is_on = howdah_vm::parse_ini_bool(text);
        if is_on { vm.deprecated("Directive 'allow_url_include' is deprecated").map(|()| true) } else { Ok(true) }
    }),
    IniSetting::new("arg_separator.input", "&").access(PER_DIRECTORY),
    IniSetting::new("arg_separator.output", "&").on_change(|_, text| Ok(!text.is_empty())),
    IniSetting::unset("auto_append_file").access(PER_DIRECTORY),
    IniSetting::unset("auto_prepend_file").access(PER_DIRECTORY),
    IniSetting::new("auto_globals_jit", "1").access(PER_DIRECTORY),
    IniSetting::new("default_charset", "UTF-8").on_change(|_, text| Ok(fits_in_header(text))),
    IniSetting::new("default_mimetype", "text/html").on_change(|_, text| Ok(fits_in_header(text))),
    IniSetting::new("display_startup_errors", "1"),
    IniSetting::unset("doc_root").access(IniAccess::SYSTEM),
    IniSetting::new("docref_ext", ""),
    IniSetting::new("docref_root", ""),
    IniSetting::new("enable_dl", "0").access(IniAccess::SYSTEM),
    IniSetting::new("enable_post_data_reading", "1").access(PER_DIRECTORY),
    IniSetting::new("expose_php", "1").access(IniAccess::SYSTEM),
    IniSetting::new("extension_dir", crate::constants::PHP_EXTENSION_DIR).access(IniAccess::SYSTEM),
    IniSetting::new("file_uploads", "1").access(IniAccess::SYSTEM),
    IniSetting::new("highlight.comment", "#FF8000"),
    IniSetting::new("highlight.default", "#0000BB"),
    IniSetting::new("highlight.html", "#000000"),
    IniSetting::new("highlight.keyword", "#007700"),
    IniSetting::new("highlight.string", "#DD0000"),
    IniSetting::new("ignore_user_abort", "0"),
    IniSetting::new("implicit_flush", "1"),
    IniSetting::unset("input_encoding"),
    IniSetting::unset("internal_encoding"),
    IniSetting::unset("output_encoding"),
    IniSetting::new("max_file_uploads", "20").access(PER_DIRECTORY),
    IniSetting::new("max_input_nesting_level", "64").access(PER_DIRECTORY),
    IniSetting::new("max_input_time", "-1").access(PER_DIRECTORY),
    IniSetting::new("max_input_vars", "1000").access(PER_DIRECTORY),
    IniSetting::new("max_multipart_body_parts", "-1").access(PER_DIRECTORY),
    IniSetting::new("output_buffering", "0").access(PER_DIRECTORY),
    IniSetting::unset("output_handler").access(PER_DIRECTORY),
    IniSetting::new("post_max_size", "8M").access(PER_DIRECTORY),
    IniSetting::new("realpath_cache_size", "4096K").access(IniAccess::SYSTEM),
    IniSetting::new("realpath_cache_ttl", "120").access(IniAccess::SYSTEM),
    IniSetting::new("register_argc_argv", "0").access(PER_DIRECTORY),
    IniSetting::unset("request_order").access(PER_DIRECTORY),
    IniSetting::unset("sys_temp_dir").access(IniAccess::SYSTEM),
    IniSetting::unset("unserialize_callback_func"),
    IniSetting::new("upload_max_filesize", "2M").access(PER_DIRECTORY),
    IniSetting::unset("upload_tmp_dir").access(IniAccess::SYSTEM),
    IniSetting::new("variables_order", "EGPCS").access(PER_DIRECTORY),
    IniSetting::new("zend.detect_unicode", "1"),
    IniSetting::unset("zend.script_encoding"),
];

fn fits_in_header(text: &[u8]) -> bool {
    !text.iter().any(|byte| matches!(byte, b'\0' | b'\r' | b'\n'))
}
