//! Functions: their overloads, and calls that copy their arguments in and out.

use std::{collections::BTreeSet, rc::Rc};

use super::{
    translator::{Body, Function, Line, Outcome, Parameter, Symbol, Translator},
    types::Type,
    values::{Operand, Value},
};

/// A function whose name starts so is WGSL's, and is only declared in GLSL.
const HOST_PREFIX: &str = "tonescope_host_";

impl Function {
    pub fn take_definition(&mut self) -> Outcome<(Vec<Line>, BTreeSet<usize>)> {
        let of_host = self.name.starts_with(HOST_PREFIX).then(Default::default);
        let undefined = || {
            self.location
                .fault(format!("{} is declared, and never defined", self.name))
        };
        self.definition.take().or(of_host).ok_or_else(undefined)
    }

    fn takes<'a>(
        &self,
        types: impl ExactSizeIterator<Item = &'a Type>,
        fits: impl Fn(&Type, &Parameter) -> bool,
    ) -> bool {
        types.len() == self.parameters.len()
            && types
                .zip(&self.parameters)
                .all(|(ty, parameter)| fits(ty, parameter))
    }
}

pub struct Argument {
    pub operand: Operand,
    /// As it was before the later arguments were evaluated.
    pub value: Value,
}

fn is_same(ty: &Type, parameter: &Parameter) -> bool {
    *ty == parameter.ty
}

fn converts(ty: &Type, parameter: &Parameter) -> bool {
    (!parameter.is_in || ty.converts_to(&parameter.ty))
        && (!parameter.is_out || parameter.ty.converts_to(ty))
}

impl Translator {
    /// Takes what follows a function's parameters: its body, or the end of a prototype.
    pub fn function(
        &mut self,
        name: Rc<str>,
        returns: Type,
        parameters: Vec<Parameter>,
    ) -> Outcome {
        let overloads = self.overloads.entry(name.clone()).or_default();
        let types = || parameters.iter().map(|parameter| &parameter.ty);
        let earlier = overloads
            .iter()
            .copied()
            .find(|&index| self.functions[index].takes(types(), is_same));
        let declared = earlier.filter(|&index| {
            let earlier = &self.functions[index];
            // One of another file's is replaced. A prototype after the definition adds nothing.
            earlier.location.file == self.location().file
                && (earlier.definition.is_none() || self.peek() == ";")
        });
        let index = declared.unwrap_or(self.functions.len());
        if declared.is_none() {
            let wgsl = if name.starts_with(HOST_PREFIX) {
                name.to_string()
            } else {
                self.new_name('f')
            };
            let overloads = self.overloads.entry(name.clone()).or_default();
            overloads.retain(|&other| Some(other) != earlier);
            overloads.push(index);
            self.functions.push(Function {
                name,
                wgsl,
                location: self.location(),
                parameters: parameters.clone(),
                returns: returns.clone(),
                definition: None,
            });
        }
        if self.accept(";") {
            return Ok(());
        }
        let body = Body {
            returns: Some(returns.clone()),
            ..Body::default()
        };
        let outer = std::mem::replace(&mut self.body, body);
        let head = self.scoped(|this| this.function_body(index, &parameters, &returns))?;
        let Body {
            variables,
            lines,
            calls,
            ..
        } = std::mem::replace(&mut self.body, outer);
        let lines = [head].into_iter().chain(variables).chain(lines).collect();
        self.functions[index].definition = Some((lines, calls));
        Ok(())
    }

    /// Gives the WGSL function's first line.
    fn function_body(
        &mut self,
        index: usize,
        parameters: &[Parameter],
        returns: &Type,
    ) -> Outcome<Line> {
        let mut list = Vec::new();
        for Parameter {
            name, ty, is_out, ..
        } in parameters
        {
            let given = self.new_name('p');
            let (wgsl_type, variable) = match ty {
                Type::Sampler => (ty.wgsl(), Value::new(given.clone(), Type::Sampler).into()),
                _ if *is_out => (
                    format!("ptr<function, {}>", ty.wgsl()),
                    Operand::place(format!("(*{given})"), ty.clone()),
                ),
                _ => {
                    let copy = self.new_variable(ty);
                    self.emit(format!("{copy} = {given};"));
                    (ty.wgsl(), Operand::place(copy, ty.clone()))
                }
            };
            list.push(format!("{given}: {wgsl_type}"));
            if let Some(name) = name {
                self.declare(name.clone(), Symbol::Variable(variable));
            }
        }
        let arrow = if *returns == Type::Void { "" } else { "->" };
        let head = self.line(format!(
            "fn {}({}) {arrow} {} {{",
            self.functions[index].wgsl,
            list.join(", "),
            returns.wgsl()
        ));
        self.block()?;
        // GLSL lets a function run off its end, as one with a branch for every case seems to.
        if *returns != Type::Void {
            self.emit(format!("return {}();", returns.wgsl()));
        }
        self.emit("}");
        Ok(head)
    }

    pub fn call(&mut self, name: &str, arguments: Vec<Argument>) -> Outcome<Value> {
        let types = || arguments.iter().map(|argument| &argument.value.ty);
        let overloads = self.overloads.get(name).cloned().unwrap_or_default();
        let exact = overloads
            .iter()
            .find(|&&index| self.functions[index].takes(types(), is_same));
        let conversions = |index: &&usize| {
            types()
                .zip(&self.functions[**index].parameters)
                .filter(|(ty, parameter)| !is_same(ty, parameter))
                .count()
        };
        let nearest = overloads
            .iter()
            .filter(|&&index| self.functions[index].takes(types(), converts))
            .min_by_key(conversions);
        if exact.is_none() {
            let values: Vec<Value> = arguments
                .iter()
                .map(|argument| argument.value.clone())
                .collect();
            if let Some(result) = self.built_in(name, &values) {
                return Ok(result);
            }
        }
        let Some(&index) = exact.or(nearest) else {
            let types: Vec<String> = types().map(Type::to_string).collect();
            return Err(self.fault(format!("there is no function {name}({})", types.join(", "))));
        };
        self.call_own(index, arguments)
    }

    fn call_own(&mut self, index: usize, arguments: Vec<Argument>) -> Outcome<Value> {
        self.body.calls.insert(index);
        let mut list = Vec::new();
        let mut outputs = Vec::new();
        for (Argument { operand, value }, parameter) in arguments
            .into_iter()
            .zip(self.functions[index].parameters.clone())
        {
            // WebGL starts an `out` parameter at zero.
            let given = match parameter.is_in {
                true => self.convert(value, &parameter.ty)?.text,
                false => format!("{}()", parameter.ty.wgsl()),
            };
            if !parameter.is_out {
                list.push(given);
                continue;
            }
            let copy = self.new_variable(&parameter.ty);
            self.emit(format!("{copy} = {given};"));
            list.push(format!("&{copy}"));
            outputs.push((operand, Operand::place(copy, parameter.ty)));
        }
        let Function { wgsl, returns, .. } = &self.functions[index];
        let call = format!("{wgsl}({})", list.join(", "));
        let result = match returns.clone() {
            Type::Void => {
                self.emit(call + ";");
                Value::new(String::new(), Type::Void)
            }
            returns => self.bind(call, returns),
        };
        for (target, copy) in outputs {
            let value = self.load(&copy);
            self.store(&target, value)?;
        }
        Ok(result)
    }
}
