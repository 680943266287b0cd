// A field and a slider for each value. The field's text is the value; a slider or a drag only writes a number into it.

const STEPS = 240;

/** @typedef {(knob: Knob, text: string, typed: boolean) => void} OnChange */

/** @param {Dial} dial @param {number} number @param {number} digits */
function textOf(dial, number, digits) {
  const rounded = dial.logarithmic ? number.toPrecision(digits) : number.toFixed(2);
  return `${dial.before}${Number(rounded)}${dial.after}`;
}

/** @param {Dial} dial @param {number} step */
function numberAt({ low, high, logarithmic }, step) {
  return logarithmic ? low * (high / low) ** (step / STEPS) : low + (high - low) * step / STEPS;
}

/** @param {Dial} dial @param {number} number */
function stepOf({ low, high, logarithmic }, number) {
  return Math.round(STEPS * (logarithmic ? Math.log(number / low) / Math.log(high / low) : (number - low) / (high - low)));
}

class Row {
  element = document.createElement("div");
  field = Object.assign(document.createElement("input"), { type: "text", spellcheck: false, maxLength: 1000 });
  slider = Object.assign(document.createElement("input"), { type: "range", min: "0", max: String(STEPS) });
  /** The slider's travel, which stays while the value is within it. @type {Dial | undefined} */
  travel;
  isHeld = false;

  /** @param {Knob} knob @param {OnChange} onChange */
  constructor(knob, onChange) {
    this.knob = knob;
    this.onChange = onChange;
    this.element.className = "knob";
    this.element.dataset["id"] = knob.id;
    this.element.append(Object.assign(document.createElement("span"), { textContent: knob.label }), this.field, this.slider);
    this.field.ariaLabel = this.slider.ariaLabel = `${knob.group}: ${knob.label}`;
    this.field.addEventListener("input", () => onChange(this.knob, this.field.value, true));
    this.slider.addEventListener("input", () => {
      if (this.travel) {
        this.write(textOf(this.travel, numberAt(this.travel, this.slider.valueAsNumber), 3));
      }
    });
    this.slider.addEventListener("pointerdown", () => this.isHeld = true);
    for (const ending of ["pointerup", "pointercancel"]) {
      this.slider.addEventListener(ending, () => {
        this.isHeld = false;
        if (this.knob.text === this.field.value) {
          this.show(this.knob, false);
        }
      });
    }
  }

  /** @param {string} text */
  write(text) {
    if (text !== this.field.value) {
      this.field.value = this.slider.ariaValueText = text;
      this.onChange(this.knob, text, false);
    }
  }

  /** @param {Knob} knob @param {boolean} recentre */
  show(knob, recentre) {
    const { dial, text, written } = this.knob = knob;
    if (this.field.value !== text) {
      this.field.value = text;
    }

    this.field.title = this.slider.ariaValueText = text;
    this.element.classList.toggle("edited", written !== undefined && text !== written);
    this.slider.disabled = !dial;
    if (!dial || this.isHeld) {
      return;
    }

    // At either end the slider takes a new travel, so that it can go on.
    const old = !recentre && this.travel?.before === dial.before && this.travel.after === dial.after ? this.travel : undefined;
    const step = old ? stepOf(old, dial.number) : NaN;
    const travel = this.travel = old && step > 0 && step < STEPS ? old : dial;
    if (travel !== old || textOf(travel, numberAt(travel, this.slider.valueAsNumber), 3) !== text) {
      this.slider.valueAsNumber = stepOf(travel, dial.number) || 0;
    }
  }
}

export class Knobs {
  /** @type {Map<string, Row>} */
  #rows = new Map();
  #layout = "";
  #parent;
  #onChange;

  /** @param {HTMLElement} parent @param {OnChange} onChange */
  constructor(parent, onChange) {
    this.#parent = parent;
    this.#onChange = onChange;
  }

  /**
   * Rows are made again only when the file has other knobs, so that focus and a held slider last.
   * @param {Knob[]} knobs @param {boolean} recentre
   */
  show(knobs, recentre) {
    const layout = JSON.stringify(knobs.map(knob => [knob.id, knob.group, knob.label]));
    if (layout !== this.#layout) {
      this.#layout = layout;
      this.#rows = new Map(knobs.map(knob => [knob.id, new Row(knob, this.#onChange)]));
      this.#parent.replaceChildren(...[...new Set(knobs.map(knob => knob.group))].map(group => {
        const box = document.createElement("fieldset");
        const rows = [...this.#rows.values()].filter(row => row.knob.group === group);
        box.append(Object.assign(document.createElement("legend"), { textContent: group }), ...rows.map(row => row.element));
        return box;
      }));
    }

    knobs.forEach(knob => this.#rows.get(knob.id)?.show(knob, recentre));
  }

  /** @param {Map<string, number>} numbers */
  moveAll(numbers) {
    for (const [id, number] of numbers) {
      const row = this.#rows.get(id);
      if (row?.knob.dial) {
        row.write(textOf(row.knob.dial, number, 4));
      }
    }
  }

  /** Marks the one field that holds a mistake, if any. @param {string | null | undefined} id */
  blame(id) {
    this.#rows.forEach((row, own) => row.field.ariaInvalid = String(own === id));
  }
}
