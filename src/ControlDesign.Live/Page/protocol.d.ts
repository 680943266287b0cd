// What the server sends. Views/Answer.cs and Views/LiveFigure.cs write it.

/** Single-precision numbers, in base 64. */
type Packed = string;

/** The number that a slider moves, the text round it, and the slider's ends. */
interface Dial { before: string; number: number; after: string; low: number; high: number; logarithmic: boolean }

interface Knob { id: string; group: string; label: string; text: string; dial?: Dial; written?: string }

interface Gain extends Knob { value: number }

/** The ends of a logarithmic axis are logarithms. */
interface Scale { label: string; unit: string; logarithmic: boolean; low: number; high: number; length: number }

interface Trace { name: string; style: "line" | "stairs" | "points"; x: Packed; y: Packed }

/** Each stop of the track is pixels right, pixels up, and a number for each knob. */
interface Handle { knobs: string[]; track: Packed }

/** The frame is HTML, with a group for the SVG of the shapes and one for that of the grips. */
interface Figure {
  id: string; frame: string; shapes: string; grips: string; plane: boolean; hertz: boolean; x: Scale; y: Scale;
  traces: Trace[]; limits: Trace[]; handles: Handle[];
}

/** The verdict and the findings are HTML, in which the server has escaped the user's words. */
interface Result { title: string; tuned: boolean; met: boolean; verdict: string; findings: string; gains: Gain[]; figures: Figure[] }

interface Mistake { message: string; excerpt: string; knob: string | null }

interface View { revision: number; knobs?: Knob[]; result?: Result; mistake?: Mistake }

/** In a figure's pixels, with y upward. */
interface Point { x: number; y: number }
