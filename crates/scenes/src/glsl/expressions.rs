//! Reads expressions, and emits their operations from left to right.

use super::{
    calls::Argument,
    constants,
    precedence::precedence,
    translator::{Line, Outcome, Symbol, Translator},
    types::{Kind, Numeric, Type},
    values::{Operand, Value},
};

const COMPOUND_ASSIGNMENTS: [&str; 10] =
    ["+=", "-=", "*=", "/=", "%=", "<<=", ">>=", "&=", "|=", "^="];

impl Translator {
    /// With any commas.
    pub fn expression(&mut self) -> Outcome<Operand> {
        let mut last = self.assignment()?;
        while self.accept(",") {
            last = self.assignment()?;
        }
        Ok(last)
    }

    pub fn value(&mut self) -> Outcome<Value> {
        let operand = self.expression()?;
        Ok(self.load(&operand))
    }

    /// Up to any comma.
    pub fn single_value(&mut self) -> Outcome<Value> {
        let operand = self.assignment()?;
        Ok(self.load(&operand))
    }

    pub fn constant_integer(&mut self) -> Outcome<i64> {
        let value = self.single_value()?;
        value.integer().ok_or_else(|| {
            self.fault("this must be a constant int, made without functions or arrays")
        })
    }

    pub fn truth(&mut self, operand: &Operand) -> Outcome<Value> {
        let value = self.load(operand);
        self.convert(value, &Numeric::BOOL.into())
    }

    fn assignment(&mut self) -> Outcome<Operand> {
        self.nested(|this| {
            let target = this.conditional()?;
            if this.peek() != "=" && !COMPOUND_ASSIGNMENTS.contains(&this.peek()) {
                return Ok(target);
            }
            let sign = this.take_token()?.text;
            let mut value = this.single_value()?;
            if let Some(operator) = sign
                .strip_suffix('=')
                .filter(|operator| !operator.is_empty())
            {
                let before = this.load(&target);
                value = this.binary(operator, before, value)?;
            }
            Ok(this.store(&target, value)?.into())
        })
    }

    fn conditional(&mut self) -> Outcome<Operand> {
        let first = self.binary_expression(0)?;
        if !self.accept("?") {
            return Ok(first);
        }
        let condition = self.truth(&first)?;
        let if_true = self.capture(Self::value)?;
        self.expect(":")?;
        let if_false = self.capture(Self::single_value)?;
        Ok(self.choose(condition, [if_true, if_false])?.into())
    }

    /// One of two values, of which only that one's lines run.
    fn choose(&mut self, condition: Value, branches: [(Value, Vec<Line>); 2]) -> Outcome<Value> {
        let [first, second] = [&branches[0].0.ty, &branches[1].0.ty];
        let ty = if first.converts_to(second) {
            second
        } else {
            first
        }
        .clone();
        if let Some(truth) = &condition.constant {
            let [if_true, if_false] = branches;
            let (value, lines) = if truth[0] != 0.0 { if_true } else { if_false };
            self.body.lines.extend(lines);
            return self.convert(value, &ty);
        }
        let result = match ty {
            Type::Void => Value::new(String::new(), Type::Void).into(),
            _ => {
                self.check_storable(&ty)?;
                Operand::place(self.new_variable(&ty), ty.clone())
            }
        };
        for (opening, (value, lines)) in [format!("if {} {{", condition.text), "} else {".into()]
            .into_iter()
            .zip(branches)
        {
            self.emit(opening);
            self.body.lines.extend(lines);
            if ty != Type::Void {
                self.store(&result, value)?;
            }
        }
        self.emit("}");
        Ok(self.load(&result))
    }

    fn binary_expression(&mut self, least_precedence: u8) -> Outcome<Operand> {
        let mut left = self.unary_expression()?;
        while let Some(own) = precedence(self.peek()).filter(|own| *own >= least_precedence) {
            let operator = self.take_token()?.text;
            let result = if matches!(&*operator, "&&" | "||") {
                let condition = self.truth(&left)?;
                let right = self.capture(|this| {
                    let right = this.binary_expression(own + 1)?;
                    this.truth(&right)
                })?;
                let decided =
                    |truth: bool| (Value::constant(Kind::Bool, vec![truth.into()]), Vec::new());
                let branches = if &*operator == "&&" {
                    [right, decided(false)]
                } else {
                    [decided(true), right]
                };
                self.choose(condition, branches)?
            } else {
                let first = self.load(&left);
                let right = self.binary_expression(own + 1)?;
                let second = self.load(&right);
                self.binary(&operator, first, second)?
            };
            left = result.into();
        }
        Ok(left)
    }

    fn unary_expression(&mut self) -> Outcome<Operand> {
        self.nested(|this| {
            if !["+", "-", "!", "~", "++", "--"].contains(&this.peek()) {
                return this.postfix_expression();
            }
            let operator = this.take_token()?.text;
            let operand = this.unary_expression()?;
            let value = this.load(&operand);
            let result = match &*operator {
                "++" | "--" => this.step(&operator, &operand, value)?,
                _ => this.unary(&operator, value)?,
            };
            Ok(result.into())
        })
    }

    /// Carries out `++` or `--`, and gives the new value.
    fn step(&mut self, operator: &str, place: &Operand, before: Value) -> Outcome<Value> {
        let after = self.binary(
            &operator[1..],
            before,
            Value::constant(Kind::Int, vec![1.0]),
        )?;
        self.store(place, after)
    }

    fn postfix_expression(&mut self) -> Outcome<Operand> {
        let mut operand = self.primary_expression()?;
        while ["[", ".", "++", "--"].contains(&self.peek()) {
            operand = match &*self.take_token()?.text {
                "[" => {
                    let index = self.value()?;
                    self.expect("]")?;
                    self.select_element(operand, index)?
                }
                "." if self.peek() == "length" && self.peek_at(1) == "(" => {
                    self.length_of(&operand.ty())?.into()
                }
                "." => {
                    let name = self.expect_name()?;
                    self.select_field(&operand, &name)?
                }
                operator => {
                    let before = self.load(&operand);
                    self.step(operator, &operand, before.clone())?;
                    before.into()
                }
            };
        }
        Ok(operand)
    }

    fn length_of(&mut self, ty: &Type) -> Outcome<Value> {
        ["length", "(", ")"]
            .into_iter()
            .try_for_each(|text| self.expect(text))?;
        let length = match ty {
            Type::Array(_, length) => *length,
            Type::Numeric(numeric) if numeric.is_matrix() => numeric.columns,
            Type::Numeric(numeric) => numeric.rows,
            other => return Err(self.fault(format!("a {other} has no length"))),
        };
        Ok(Value::constant(Kind::Int, vec![length as f64]))
    }

    fn primary_expression(&mut self) -> Outcome<Operand> {
        if self.type_named(self.peek()).is_some() {
            let ty = self.type_specifier()?;
            let values = self.arguments()?.into_iter().map(|argument| argument.value);
            return Ok(self.construct(&ty, values.collect())?.into());
        }
        let token = self.take_token()?;
        let value = match &*token.text {
            "(" => {
                let inner = self.expression()?;
                self.expect(")")?;
                return Ok(inner);
            }
            word @ ("true" | "false") => {
                Value::constant(Kind::Bool, vec![f64::from(word == "true")])
            }
            text if token.is_number() => {
                let number = constants::literal(text);
                let (kind, value) = number
                    .ok_or_else(|| self.fault(format!("{text} is not a number of 32 bits")))?;
                Value::constant(kind, vec![value])
            }
            text if !token.is_name() => {
                return Err(self.fault(format!("expected a value, and found \"{text}\"")));
            }
            name if self.peek() == "(" => {
                let arguments = self.arguments()?;
                self.call(name, arguments)
                    .map_err(|fault| token.location.fault(fault.cause))?
            }
            name => match self.find(name) {
                Some(Symbol::Variable(variable)) => return Ok(variable.clone()),
                _ => return Err(self.fault(format!("Unknown variable: {name}"))),
            },
        };
        Ok(value.into())
    }

    fn arguments(&mut self) -> Outcome<Vec<Argument>> {
        self.expect("(")?;
        let mut arguments = Vec::new();
        if self.peek_at(1) == ")" {
            self.accept("void");
        }
        while !self.accept(")") {
            if !arguments.is_empty() && !self.accept(",") {
                return Err(self.expected(", or )"));
            }
            let operand = self.assignment()?;
            let value = self.load(&operand);
            arguments.push(Argument { operand, value });
        }
        Ok(arguments)
    }
}
