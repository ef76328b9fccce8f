//! Reads statements, and emits their control flow.

use super::{
    translator::{Line, Outcome, Translator},
    types::{Kind, Numeric, Type},
    values::Value,
};

/// WGSL limits how deeply blocks nest, so a longer chain of `else if` goes on behind a flag.
const NESTED_BRANCHES: usize = 12;

/// A condition, and the lines that work it out.
type Condition = (Value, Vec<Line>);

impl Translator {
    /// In braces.
    pub fn block(&mut self) -> Outcome {
        self.expect("{")?;
        self.scoped(|this| {
            while !this.accept("}") {
                this.statement()?;
            }
            Ok(())
        })
    }

    fn statement(&mut self) -> Outcome {
        self.nested(|this| match this.peek() {
            "{" => this.block(),
            "if" => this.if_statement(),
            "for" | "while" => this.scoped(Self::loop_statement),
            "do" => this.do_statement(),
            "switch" => this.scoped(Self::switch_statement),
            "return" => this.return_statement(),
            "break" | "continue" | "discard" => {
                let word = this.take_token()?.text;
                this.emit(format!("{word};"));
                this.expect(";")
            }
            _ => this.simple_statement(),
        })
    }

    fn simple_statement(&mut self) -> Outcome {
        if self.is_at_declaration() {
            return self.declaration();
        }
        if self.peek() != ";" {
            self.expression()?;
        }
        self.expect(";")
    }

    /// The body of a branch or a loop.
    fn inner_statement(&mut self) -> Outcome<Vec<Line>> {
        Ok(self.capture(|this| this.scoped(Self::statement))?.1)
    }

    fn condition(&mut self) -> Outcome<Condition> {
        self.capture(|this| {
            let operand = if this.is_at_declaration() {
                this.condition_variable()?
            } else {
                this.expression()?
            };
            this.truth(&operand)
        })
    }

    fn bracketed_condition(&mut self) -> Outcome<Condition> {
        self.expect("(")?;
        let condition = self.condition()?;
        self.expect(")")?;
        Ok(condition)
    }

    fn if_statement(&mut self) -> Outcome {
        let mut open_blocks = 0;
        let mut branches = 0;
        while self.accept("if") {
            let (condition, lines) = self.bracketed_condition()?;
            self.body.lines.extend(lines);
            self.emit(format!("if {} {{", condition.text));
            let body = self.inner_statement()?;
            self.body.lines.extend(body);
            open_blocks += 1;
            branches += 1;
            if !self.accept("else") {
                break;
            }
            self.emit("} else {");
            if self.peek() != "if" {
                let body = self.inner_statement()?;
                self.body.lines.extend(body);
                break;
            }
            if branches % NESTED_BRANCHES == 0 {
                let goes_on = self.new_variable(&Numeric::BOOL.into());
                self.emit(format!(
                    "{goes_on} = true; {} if {goes_on} {{ {goes_on} = false;",
                    "}".repeat(open_blocks)
                ));
                open_blocks = 1;
            }
        }
        self.emit("}".repeat(open_blocks));
        Ok(())
    }

    fn loop_statement(&mut self) -> Outcome {
        let mut step = Vec::new();
        let (condition, lines) = if self.accept("while") {
            self.bracketed_condition()?
        } else {
            self.expect("for")?;
            self.expect("(")?;
            self.simple_statement()?;
            let always = (Value::constant(Kind::Bool, vec![1.0]), Vec::new());
            let condition = if self.peek() == ";" {
                always
            } else {
                self.condition()?
            };
            self.expect(";")?;
            if self.peek() != ")" {
                step = self.capture(Self::expression)?.1;
            }
            self.expect(")")?;
            condition
        };
        self.emit("loop {");
        self.body.lines.extend(lines);
        self.emit(format!("if !{} {{ break; }}", condition.text));
        self.loop_body()?;
        self.body.lines.extend(step);
        self.emit("} }");
        Ok(())
    }

    /// It leaves the `continuing` block open.
    fn loop_body(&mut self) -> Outcome {
        self.emit("{");
        let body = self.inner_statement()?;
        self.body.lines.extend(body);
        self.emit("} continuing {");
        Ok(())
    }

    fn do_statement(&mut self) -> Outcome {
        self.expect("do")?;
        self.emit("loop {");
        self.loop_body()?;
        self.expect("while")?;
        let (condition, lines) = self.bracketed_condition()?;
        self.body.lines.extend(lines);
        self.emit(format!("break if !{}; }} }}", condition.text));
        self.expect(";")
    }

    /// No case of WGSL's falls through. So one `switch` finds the label to start from, and the
    /// statements stand in a second, which is only there for `break` to leave.
    fn switch_statement(&mut self) -> Outcome {
        self.expect("switch")?;
        self.expect("(")?;
        let selector = self.value()?;
        if !selector
            .ty
            .numeric()
            .is_some_and(|numeric| numeric.is_scalar() && numeric.is_integer())
        {
            return Err(self.fault(format!("switch takes an int, not a {}", selector.ty)));
        }
        let selector = self.cast(selector, Kind::Int);
        self.expect(")")?;
        self.expect("{")?;
        let start = self.new_variable(&Numeric::INT.into());
        let mut cases = String::new();
        let mut default = None;
        let mut labels = 0;
        let read_statements = |this: &mut Self| {
            while !this.accept("}") {
                if this.accept("case") {
                    cases += &format!(
                        "case i32({}): {{ {start} = {labels}; }} ",
                        this.constant_integer()? as i32
                    );
                } else if this.accept("default") {
                    default = Some(labels);
                } else {
                    this.statement()?;
                    continue;
                }
                this.expect(":")?;
                this.emit(format!("}} if {start} <= {labels} {{"));
                labels += 1;
            }
            Ok(())
        };
        let ((), lines) = self.capture(read_statements)?;
        let default = default.unwrap_or(labels);
        self.emit(format!(
            "switch {} {{ {cases}default: {{ {start} = {default}; }} }}",
            selector.text
        ));
        self.emit("switch 0 { default: { if false {");
        self.body.lines.extend(lines);
        self.emit("} } }");
        Ok(())
    }

    fn return_statement(&mut self) -> Outcome {
        self.expect("return")?;
        let returns = self.body.returns.clone().unwrap_or(Type::Void);
        let value = match self.peek() {
            ";" => Value::new(String::new(), Type::Void),
            _ => self.value()?,
        };
        let value = self.convert(value, &returns)?;
        self.emit(format!("return {};", value.text));
        self.expect(";")
    }
}
