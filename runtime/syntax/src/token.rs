//! The kinds of token, with the names that PHP gives them.

/// A range of bytes in the source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn text(self, source: &[u8]) -> &[u8] {
        &source[self.start as usize..self.end as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: TokenKind,
    pub span: Span,
    /// The line on which the token starts.
    pub line: u32,
}

macro_rules! token_kinds {
    (
        keywords { $($keyword:ident $keyword_text:literal $keyword_name:ident,)* }
        symbols { $($symbol:ident $symbol_text:literal $symbol_name:ident,)* }
        characters { $($character:ident $character_text:literal,)* }
        classes { $($class:ident $class_text:literal $class_name:ident,)* }
    ) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum TokenKind {
            $($keyword,)* $($symbol,)* $($character,)* $($class,)*
        }

        impl TokenKind {
            pub(crate) const KEYWORDS: &[Self] = &[$(Self::$keyword,)*];

            /// The token's usual spelling or, if its text varies, what syntax errors call it.
            pub const fn description(self) -> &'static str {
                match self {
                    $(Self::$keyword => $keyword_text,)*
                    $(Self::$symbol => $symbol_text,)*
                    $(Self::$character => $character_text,)*
                    $(Self::$class => $class_text,)*
                }
            }

            /// The name of the tokenizer's `T_*` constant. Tokens of one character have none.
            pub const fn constant_name(self) -> Option<&'static str> {
                match self {
                    $(Self::$keyword => Some(stringify!($keyword_name)),)*
                    $(Self::$symbol => Some(stringify!($symbol_name)),)*
                    $(Self::$character => None,)*
                    $(Self::$class => Some(stringify!($class_name)),)*
                }
            }

            /// Whether [`Self::description`] is a spelling.
            pub const fn has_fixed_text(self) -> bool {
                !matches!(self, $(Self::$class)|*)
            }
        }
    };
}

token_kinds! {
    keywords {
        Abstract "abstract" T_ABSTRACT,
        LogicalAnd "and" T_LOGICAL_AND,
        Array "array" T_ARRAY,
        As "as" T_AS,
        Break "break" T_BREAK,
        Callable "callable" T_CALLABLE,
        Case "case" T_CASE,
        Catch "catch" T_CATCH,
        Class "class" T_CLASS,
        Clone "clone" T_CLONE,
        Const "const" T_CONST,
        Continue "continue" T_CONTINUE,
        Declare "declare" T_DECLARE,
        Default "default" T_DEFAULT,
        Do "do" T_DO,
        Echo "echo" T_ECHO,
        Else "else" T_ELSE,
        ElseIf "elseif" T_ELSEIF,
        Empty "empty" T_EMPTY,
        EndDeclare "enddeclare" T_ENDDECLARE,
        EndFor "endfor" T_ENDFOR,
        EndForeach "endforeach" T_ENDFOREACH,
        EndIf "endif" T_ENDIF,
        EndSwitch "endswitch" T_ENDSWITCH,
        EndWhile "endwhile" T_ENDWHILE,
        Enum "enum" T_ENUM,
        Eval "eval" T_EVAL,
        Exit "exit" T_EXIT,
        Extends "extends" T_EXTENDS,
        Final "final" T_FINAL,
        Finally "finally" T_FINALLY,
        Fn "fn" T_FN,
        For "for" T_FOR,
        Foreach "foreach" T_FOREACH,
        Function "function" T_FUNCTION,
        Global "global" T_GLOBAL,
        Goto "goto" T_GOTO,
        If "if" T_IF,
        Implements "implements" T_IMPLEMENTS,
        Include "include" T_INCLUDE,
        IncludeOnce "include_once" T_INCLUDE_ONCE,
        Instanceof "instanceof" T_INSTANCEOF,
        Insteadof "insteadof" T_INSTEADOF,
        Interface "interface" T_INTERFACE,
        Isset "isset" T_ISSET,
        List "list" T_LIST,
        Match "match" T_MATCH,
        Namespace "namespace" T_NAMESPACE,
        New "new" T_NEW,
        LogicalOr "or" T_LOGICAL_OR,
        Print "print" T_PRINT,
        Private "private" T_PRIVATE,
        Protected "protected" T_PROTECTED,
        Public "public" T_PUBLIC,
        Readonly "readonly" T_READONLY,
        Require "require" T_REQUIRE,
        RequireOnce "require_once" T_REQUIRE_ONCE,
        Return "return" T_RETURN,
        Static "static" T_STATIC,
        Switch "switch" T_SWITCH,
        Throw "throw" T_THROW,
        Trait "trait" T_TRAIT,
        Try "try" T_TRY,
        Unset "unset" T_UNSET,
        Use "use" T_USE,
        Var "var" T_VAR,
        While "while" T_WHILE,
        LogicalXor "xor" T_LOGICAL_XOR,
        Yield "yield" T_YIELD,
        MagicClass "__CLASS__" T_CLASS_C,
        MagicDir "__DIR__" T_DIR,
        MagicFile "__FILE__" T_FILE,
        MagicFunction "__FUNCTION__" T_FUNC_C,
        MagicLine "__LINE__" T_LINE,
        MagicMethod "__METHOD__" T_METHOD_C,
        MagicNamespace "__NAMESPACE__" T_NS_C,
        MagicProperty "__PROPERTY__" T_PROPERTY_C,
        MagicTrait "__TRAIT__" T_TRAIT_C,
        HaltCompiler "__halt_compiler" T_HALT_COMPILER,
    }
    symbols {
        YieldFrom "yield from" T_YIELD_FROM,
        PublicSet "public(set)" T_PUBLIC_SET,
        ProtectedSet "protected(set)" T_PROTECTED_SET,
        PrivateSet "private(set)" T_PRIVATE_SET,
        IntCast "(int)" T_INT_CAST,
        FloatCast "(float)" T_DOUBLE_CAST,
        StringCast "(string)" T_STRING_CAST,
        ArrayCast "(array)" T_ARRAY_CAST,
        ObjectCast "(object)" T_OBJECT_CAST,
        BoolCast "(bool)" T_BOOL_CAST,
        UnsetCast "(unset)" T_UNSET_CAST,
        VoidCast "(void)" T_VOID_CAST,
        AttributeStart "#[" T_ATTRIBUTE,
        PlusAssign "+=" T_PLUS_EQUAL,
        MinusAssign "-=" T_MINUS_EQUAL,
        StarAssign "*=" T_MUL_EQUAL,
        SlashAssign "/=" T_DIV_EQUAL,
        DotAssign ".=" T_CONCAT_EQUAL,
        PercentAssign "%=" T_MOD_EQUAL,
        AmpersandAssign "&=" T_AND_EQUAL,
        BarAssign "|=" T_OR_EQUAL,
        CaretAssign "^=" T_XOR_EQUAL,
        ShiftLeftAssign "<<=" T_SL_EQUAL,
        ShiftRightAssign ">>=" T_SR_EQUAL,
        PowerAssign "**=" T_POW_EQUAL,
        CoalesceAssign "??=" T_COALESCE_EQUAL,
        BooleanOr "||" T_BOOLEAN_OR,
        BooleanAnd "&&" T_BOOLEAN_AND,
        Equal "==" T_IS_EQUAL,
        NotEqual "!=" T_IS_NOT_EQUAL,
        Identical "===" T_IS_IDENTICAL,
        NotIdentical "!==" T_IS_NOT_IDENTICAL,
        LessOrEqual "<=" T_IS_SMALLER_OR_EQUAL,
        GreaterOrEqual ">=" T_IS_GREATER_OR_EQUAL,
        Spaceship "<=>" T_SPACESHIP,
        ShiftLeft "<<" T_SL,
        ShiftRight ">>" T_SR,
        Increment "++" T_INC,
        Decrement "--" T_DEC,
        Power "**" T_POW,
        Coalesce "??" T_COALESCE,
        Pipe "|>" T_PIPE,
        Arrow "->" T_OBJECT_OPERATOR,
        NullsafeArrow "?->" T_NULLSAFE_OBJECT_OPERATOR,
        DoubleArrow "=>" T_DOUBLE_ARROW,
        DoubleColon "::" T_DOUBLE_COLON,
        Backslash "\\" T_NS_SEPARATOR,
        Ellipsis "..." T_ELLIPSIS,
        AmpersandBeforeVariable "&" T_AMPERSAND_FOLLOWED_BY_VAR_OR_VARARG,
        Ampersand "&" T_AMPERSAND_NOT_FOLLOWED_BY_VAR_OR_VARARG,
        DollarOpenBrace "${" T_DOLLAR_OPEN_CURLY_BRACES,
        InterpolationBrace "{$" T_CURLY_OPEN,
        OpenTagWithEcho "<?=" T_OPEN_TAG_WITH_ECHO,
        CloseTag "?>" T_CLOSE_TAG,
    }
    characters {
        Comma ",",
        Semicolon ";",
        Colon ":",
        Dot ".",
        OpenBracket "[",
        CloseBracket "]",
        OpenParen "(",
        CloseParen ")",
        OpenBrace "{",
        CloseBrace "}",
        Bar "|",
        Caret "^",
        Plus "+",
        Minus "-",
        Slash "/",
        Star "*",
        Assign "=",
        Percent "%",
        Bang "!",
        Tilde "~",
        Dollar "$",
        Less "<",
        Greater ">",
        Question "?",
        At "@",
        Backtick "`",
        DoubleQuote "\"",
    }
    classes {
        Integer "integer" T_LNUMBER,
        Float "floating-point number" T_DNUMBER,
        Identifier "identifier" T_STRING,
        FullyQualifiedName "fully qualified name" T_NAME_FULLY_QUALIFIED,
        RelativeName "namespace-relative name" T_NAME_RELATIVE,
        QualifiedName "namespaced name" T_NAME_QUALIFIED,
        Variable "variable" T_VARIABLE,
        InlineHtml "T_INLINE_HTML" T_INLINE_HTML,
        StringContent "string content" T_ENCAPSED_AND_WHITESPACE,
        QuotedString "quoted string" T_CONSTANT_ENCAPSED_STRING,
        VariableName "variable name" T_STRING_VARNAME,
        OffsetNumber "number" T_NUM_STRING,
        HeredocStart "heredoc start" T_START_HEREDOC,
        HeredocEnd "heredoc end" T_END_HEREDOC,
        NullableCast "nullable cast" T_NULLABLE_CAST,
        OpenTag "open tag" T_OPEN_TAG,
        Whitespace "whitespace" T_WHITESPACE,
        Comment "comment" T_COMMENT,
        DocComment "doc comment" T_DOC_COMMENT,
        BadCharacter "invalid character" T_BAD_CHARACTER,
        End "end of file" END,
    }
}

impl TokenKind {
    /// Whether the token can name a member, a named argument or the like: all keywords but one can.
    pub fn is_identifier_or_keyword(self) -> bool {
        self == Self::Identifier || (self as u8) < Self::HaltCompiler as u8
    }

    /// Whether the token can name a class, a function or a constant.
    pub fn is_name(self) -> bool {
        matches!(self, Self::Identifier | Self::QualifiedName | Self::FullyQualifiedName | Self::RelativeName)
    }
}
