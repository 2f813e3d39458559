// The grammar of every formula, for PEGTL.
#pragma once

#include <tao/pegtl.hpp>
#include <tao/pegtl/contrib/parse_tree.hpp>

namespace compacton::language::grammar {

namespace peg = tao::pegtl;

using Gap = peg::star<peg::space>;
template <class Rule>
using Token = peg::seq<Rule, Gap>;
template <char... Letters>
using Word = peg::seq<peg::string<Letters...>, peg::not_at<peg::identifier_other>>;

struct Choice;
struct Barred;

using Digits = peg::plus<peg::digit>;
struct Number
    : peg::seq<peg::sor<peg::seq<Digits, peg::opt<peg::one<'.'>, peg::star<peg::digit>>>,
                        peg::seq<peg::one<'.'>, Digits>>,
               peg::opt<peg::one<'e', 'E', 'd', 'D'>, peg::opt<peg::one<'+', '-'>>, Digits>> {};
struct Name
    : peg::seq<peg::identifier, peg::star<peg::one<'.'>, peg::plus<peg::identifier_other>>> {};
struct Closing : peg::one<')'> {};
struct ClosingBar : peg::one<'|'> {};
struct Call : peg::seq<Name, Gap, Token<peg::one<'('>>, peg::list<Choice, Token<peg::one<','>>>,
                       peg::must<Closing>> {};
struct Size : peg::seq<Token<peg::one<'|'>>, Barred, peg::must<ClosingBar>> {};
struct Subscript : peg::seq<peg::one<'_'>, peg::star<peg::identifier_other>> {};
struct Bracket : peg::seq<Token<peg::one<'('>>, Choice, peg::must<Closing>> {};
struct Operand : peg::sor<Number, Call, Name, Bracket, Size> {};
/// As in u[n+1]. The parser reads what the brackets hold.
struct Site : peg::seq<peg::one<'['>, peg::star<peg::not_one<'[', ']'>>, peg::one<']'>> {};
struct Differentiated
    : peg::seq<peg::must<Operand>, peg::star<peg::sor<Subscript, peg::seq<Gap, Site>>>, Gap> {};

/// Any operator between two operands, or a sign.
template <class... Spellings>
struct Spelled : peg::sor<Spellings...> {};
using Plus = Spelled<peg::one<'+', '-'>>;
using Times = Spelled<peg::one<'*', '/'>>;
using Relation = Spelled<peg::string<'<', '='>, peg::string<'>', '='>, peg::string<'=', '='>,
                         peg::string<'!', '='>, peg::one<'<', '>'>>;
using And = Spelled<peg::string<'&', '&'>, peg::one<'&'>, Word<'a', 'n', 'd'>>;
using Or = Spelled<peg::string<'|', '|'>, peg::one<'|'>, Word<'o', 'r'>>;

struct Exponent : peg::seq<peg::rep_opt<2, Token<Plus>>, Differentiated> {};
struct Power : peg::seq<Differentiated, peg::star<Token<peg::one<'^'>>, Exponent>> {};
struct Signed : peg::seq<peg::rep_opt<2, Token<Plus>>, Power> {};
struct Product : peg::list<Signed, Token<Times>> {};
struct Sum : peg::list<Product, Token<Plus>> {};
struct Comparison : peg::list<Sum, Token<Relation>> {};
struct All : peg::list<Comparison, Token<And>> {};
struct Any : peg::list<All, Token<Or>> {};
struct Colon : peg::one<':'> {};
struct Choice
    : peg::seq<Any, peg::opt<Token<peg::one<'?'>>, Choice, peg::must<Colon>, Gap, Choice>> {};
/// Between bars, a bar closes and never means "or".
struct Barred
    : peg::seq<All, peg::opt<Token<peg::one<'?'>>, Barred, peg::must<Colon>, Gap, Barred>> {};
struct End : peg::eof {};
struct Equation : peg::seq<Gap, Choice, peg::opt<Token<peg::one<'='>>, Choice>> {};
using Semicolon = Token<peg::one<';'>>;
struct Text : peg::seq<Equation, peg::star<peg::plus<Semicolon>, peg::sor<peg::eof, Equation>>,
                       peg::must<End>> {};

/// A rule that has one child stands for that child.
template <class Rule>
using Selector = peg::parse_tree::selector<
    Rule,
    peg::parse_tree::store_content::on<Number, Name, Call, Size, Subscript, Site, Plus, Times,
                                       Relation, And, Or, Equation>,
    peg::parse_tree::fold_one::on<Differentiated, Power, Exponent, Signed, Product, Sum, Comparison,
                                  All, Any, Choice, Barred>>;

}  // namespace compacton::language::grammar
