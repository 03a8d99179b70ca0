//! The Verilog and C++ that give a design one uniform face: every port is 32 bits and one-way.

use retrolan_gateware::verilog::{Design, Port, PortKind};

pub struct Harness {
    pub verilog: String,
    pub shim: String,
    pub pin_names: Vec<String>,
}

impl Harness {
    pub fn around(design: &Design) -> Self {
        let mut pins: Vec<(&str, String)> = Vec::new();
        let mut body = String::new();
        let mut connections = Vec::new();
        for port in &design.ports {
            let (name, top) = (port.flat_name(), port.bits - 1);
            body += &format!("wire [{top}:0] net_{name};\n");
            connections.push(format!(".{}(net_{name})", port.name));
            if port.kind == PortKind::Input {
                body += &format!("assign net_{name} = pin_{name}[{top}:0];\n");
                pins.push(("input", name));
                continue;
            }
            body += &format!("assign pin_{name} = net_{name};\n");
            if port.kind == PortKind::Bidirectional {
                let floating = format!("{}'bz", port.bits);
                body += &format!("assign pin_{name}_floats = net_{name} === {floating};\n");
                pins.push(("output", format!("{name}_floats")));
                if is_driven_from_outside(port) {
                    let outside = format!("pin_{name}_is_driven[0] ? pin_{name}_outside[{top}:0]");
                    body += &format!("assign net_{name} = {outside} : {floating};\n");
                    pins.push(("input", format!("{name}_is_driven")));
                    pins.push(("input", format!("{name}_outside")));
                }
            }
            pins.push(("output", name));
        }

        let ports: Vec<_> =
            pins.iter().map(|(way, name)| format!("{way} [31:0] pin_{name}")).collect();
        let (ports, connections) = (ports.join(",\n"), connections.join(",\n"));
        let pin_names: Vec<_> = pins.into_iter().map(|(_, name)| name).collect();
        let addresses: Vec<_> =
            pin_names.iter().map(|name| format!("*pins++ = &chip->model.pin_{name};")).collect();
        Self {
            verilog: format!(
                "module harness({ports});\n{body}top chip({connections});\nendmodule\n"
            ),
            shim: include_str!("shim.cpp")
                .replace("// Each pin's address goes here.", &addresses.join("\n")),
            pin_names,
        }
    }
}

/// Data buses and the self-test's probes. An outside driver is evaluated at every edge, and giving
/// one to IOCHRDY and the interrupt lines would slow an ISA board by several per cent.
fn is_driven_from_outside(port: &Port) -> bool {
    port.bits > 1 || port.flat_name().starts_with("probe_")
}
