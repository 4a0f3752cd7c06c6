// The parts of Home Assistant's frontend that the card uses.

export interface EntityState {
  entity_id: string;
  state: string;
  attributes: {
    brightness?: number | null;
    min?: number;
    max?: number;
    options?: string[];
    rgb_color?: number[] | null;
    supported_color_modes?: string[];
    unit_of_measurement?: string;
  };
}

export interface Connection {
  connected: boolean;
  sendMessagePromise<T>(message: object): Promise<T>;
  subscribeMessage<T>(
    listener: (event: T) => void,
    message: object,
    options: { resubscribe: boolean },
  ): Promise<() => Promise<void>>;
  addEventListener(type: "ready" | "disconnected", listener: () => void): void;
  removeEventListener(type: "ready" | "disconnected", listener: () => void): void;
}

export interface Device {
  id: string;
  name: string | null;
  name_by_user: string | null;
  identifiers: [string, string][];
}

export interface Hass {
  connection: Connection;
  connected: boolean;
  states: Record<string, EntityState>;
  devices: Record<string, Device>;
  entities: Record<string, { device_id?: string; platform?: string }>;
  callService(
    domain: string,
    service: string,
    data: object,
    target: object,
    notifyOnError: boolean,
    returnResponse: boolean,
  ): Promise<{ response?: Record<string, unknown> }>;
  formatEntityState(entity: EntityState, state?: string): string;
  loadBackendTranslation(
    category: string,
    integration: string,
  ): Promise<(key: string, values?: object) => string>;
}

export interface Refusal {
  code?: string | number;
  message?: string;
  translation_domain?: string;
  translation_key?: string;
  translation_placeholders?: object;
}

declare global {
  interface Window {
    customCards?: object[];
  }
}

// The card's own.

export interface Config {
  device_id?: string;
  hide?: string[];
}

export interface Joint {
  id: number;
  key: string;
  part: string | null;
  middle: number;
  /** 1 if a rising angle lifts an arm that reaches forward, or turns it left. */
  sign: number;
  grip: [open: number, closed: number] | null;
}

/** A frame of a routine, as it is exported. */
export interface Frame {
  duration: number;
  positions?: Record<string, number> | undefined;
  drive?: { direction: string; speed: number } | undefined;
  sound?: string | string[] | undefined;
  animation?: string | number | undefined;
  lamp?: number[] | undefined;
}

/** What a robot's frames can hold. */
export interface Editor {
  parts: string[];
  lamp: string | null;
  joints: Record<string, { key: string; zero: number; per_degree: number }>;
  sounds: { value: string; name: string; key: string }[];
}

/** What `card/description.py` sends. */
export interface Description {
  status:
    | "loading"
    | "missing"
    | "not_loaded"
    | "off"
    | "released"
    | "resting"
    | "connected";
  fault: string | null;
  may_be_running: boolean;
  may_control: boolean;
  entities: Record<string, { entity_id: string; name: string; setting: boolean }>;
  joints: Joint[];
  wheels: { proportional: boolean } | null;
  tip: boolean;
  recording: "idle" | "warning" | "recording" | "holding" | null;
  may_record: boolean;
  buttons: string[];
  animations: { name: string; value: string | number }[];
  animation_numbers: [first: number, last: number] | null;
  sounds: { key: string; name: string }[];
  routines: string[];
  built_in: string[];
  editor: Editor | null;
  teaching: { goes_limp: boolean } | null;
}

/** A stick's position: each axis from -1 to 1, forward, right and up positive. */
export interface Course {
  ahead: number;
  right: number;
  up?: number;
}

/** What a finger or a key takes hold of. */
export interface Handle {
  hold(holder: string, position: Course): void;
  release(holder: string): void;
}

/** A piece of the card, built once and then kept in step with the robot. */
export interface Part {
  element: Element;
  update(): void;
  dispose?(): void;
}
