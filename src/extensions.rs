//! The PHP extensions that are built in.

use howdah_vm::Extension;

/// In the order in which they start.
pub const EXTENSIONS: &[Extension] = &[
    howdah_ext_core::EXTENSION,
    howdah_ext_core::STANDARD_PART,
    howdah_ext_core::SPL_PART,
    howdah_ext_date::EXTENSION,
    howdah_ext_date::STANDARD_PART,
    howdah_ext_json::EXTENSION,
    howdah_ext_random::EXTENSION,
    howdah_ext_reflection::EXTENSION,
    howdah_ext_spl::EXTENSION,
    howdah_ext_spl_files::EXTENSION,
    howdah_ext_standard_data::EXTENSION,
    howdah_ext_pcre::EXTENSION,
    howdah_ext_ctype::EXTENSION,
    howdah_ext_filter::EXTENSION,
    howdah_ext_hash::EXTENSION,
    howdah_ext_iconv::EXTENSION,
    howdah_ext_mbstring::EXTENSION,
    howdah_ext_standard_strings::EXTENSION,
    howdah_ext_standard_io::EXTENSION,
    howdah_ext_standard_http::EXTENSION,
    howdah_ext_zlib::EXTENSION,
    howdah_ext_session::EXTENSION,
    howdah_ext_standard_formats::EXTENSION,
    howdah_ext_standard_system::EXTENSION,
    howdah_ext_pcntl::EXTENSION,
    howdah_ext_bcmath::EXTENSION,
    howdah_ext_intl::EXTENSION,
    howdah_ext_posix::EXTENSION,
    howdah_ext_posix::STANDARD_PART,
    howdah_ext_hash::STANDARD_PART,
    howdah_ext_libxml::EXTENSION,
    howdah_ext_dom::EXTENSION,
    howdah_ext_simplexml::EXTENSION,
    howdah_ext_xml::EXTENSION,
    howdah_ext_xmlreader::EXTENSION,
    howdah_ext_xmlwriter::EXTENSION,
    howdah_ext_tokenizer::EXTENSION,
    howdah_ext_tokenizer::STANDARD_PART,
];

/// What only an engine that a host has built has.
pub const FOR_HOSTS: &[Extension] = &[howdah_ext_standard_http::SERVER_PART];
