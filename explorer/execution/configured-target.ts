import type { Exemption } from '../../annotations/exemption.js';
import { InputError } from '../../annotations/input-error.js';
import type { Mechanism } from '../../annotations/mechanism.js';
import type { Field } from '../../annotations/view.js';
import { isMechanism } from '../../checker/mechanisms.js';
import type { Medium } from '../../tracer/medium.js';
import type { Domain, DomainContext, Guarantee, Operation } from '../contract/domain.js';
import { isOverlap } from '../contract/overlap.js';
import type { ModelName } from '../contract/report.js';
import { suggest } from '../contract/suggest.js';
import type { Configurable, OptionSpec, OptionValue, OptionValues, Target } from '../contract/target.js';
import { withFaultLines } from '../domains/faults.js';
import { domainOf } from '../domains/registry.js';
import { withOverlaps } from '../domains/threads/suite.js';
import { defaultModelOf, mediumOf } from './media.js';
import type { Setup } from './setup.js';

const DEFAULT_FUEL = 10_000_000;
const MAX_FUEL = 1_000_000_000;
const BOOLEANS = new Map([
  ...['true', 'on', 'yes', '1'].map((word) => [word, true] as const),
  ...['false', 'off', 'no', '0'].map((word) => [word, false] as const),
]);

function convertOption(name: string, spec: OptionSpec<OptionValue>, given: OptionValue): OptionValue {
  const text = String(given).trim();
  let value: OptionValue | undefined = String(given);
  if (typeof spec.default === 'boolean') value = BOOLEANS.get(text.toLowerCase());
  else if (typeof spec.default === 'number') value = text !== '' && Number.isFinite(+text) ? +text : undefined;
  if (value !== undefined && (spec.choices?.includes(value) ?? true)) return value;
  const allowed = spec.choices?.join(', ') ?? (typeof spec.default === 'boolean' ? 'true or false' : 'a number');
  throw new InputError(`option ${name} cannot be "${given}"; it takes ${allowed}`);
}

function resolveOptions(target: Target, given: Setup['options']): OptionValues {
  const specs = new Map(Object.entries(target.options ?? {}));
  const values = Object.fromEntries([...specs].map(([name, spec]) => [name, spec.default]));
  for (const [name, value] of Object.entries(given)) {
    const spec = specs.get(name);
    if (!spec) throw new InputError(`${target.name} has no option "${name}"; ${suggest(name, [...specs.keys()])}`);
    values[name] = convertOption(name, spec, value);
  }
  return Object.freeze(values);
}

/** A target's definition, validated and with its options applied. */
export class ConfiguredTarget {
  readonly name: string;
  readonly domain: Domain;
  readonly options: OptionValues;
  readonly model: ModelName;
  readonly medium: Medium;
  readonly fuel: number;
  readonly deviceSize: number;
  readonly smallDeviceSize: number;
  readonly workloads: readonly string[];
  readonly crashesInFormat: boolean;
  readonly mechanisms: readonly Mechanism[];
  readonly exemptFields: ReadonlySet<Field>;
  private readonly target: Target;
  private readonly guarantees = new Map<string, Guarantee>();

  /** `file` is the target's, for messages. */
  constructor(exported: unknown, setup: Setup, file: string, isOwnError: DomainContext['isOwnError']) {
    const require = (holds: boolean, message: string): void => {
      if (!holds) throw new InputError(`${file}: ${message}`);
    };
    const target = exported as Target;
    this.options = typeof target?.domain === 'string' ? resolveOptions(target, setup.options) : {};
    const domain = target && domainOf(target, { options: this.options, seed: setup.seed, isOwnError });
    if (!domain)
      throw new InputError(
        `${file}: its default export is not a target; export default defineFileSystem({...}), defineKeyValueStore({...}) or defineSystem({...})`,
      );
    require(typeof target.name === 'string' && target.name !== '', 'the target needs a name');
    require(typeof target.format === 'function' && typeof target.mount === 'function', 'it needs format and mount');
    this.target = target;
    this.name = target.name;
    this.model = setup.model ?? (target.model as ModelName | undefined) ?? defaultModelOf(target);
    this.medium = mediumOf(target, this.model, setup.seed, require);
    const { isSized } = this.medium.traits;
    require(!isSized || !setup.faults?.length, "faults are injected only with medium: 'files'");
    this.domain = isSized ? domain : withFaultLines(domain);
    this.fuel = target.fuel ?? DEFAULT_FUEL;
    require(Number.isInteger(this.fuel) && this.fuel > 0 && this.fuel <= MAX_FUEL, `fuel must be 1 to ${MAX_FUEL}`);
    this.deviceSize = isSized ? this.configure(target.deviceSize) : 0;
    this.smallDeviceSize = this.configure(target.smallDeviceSize ?? this.deviceSize);
    this.workloads = withOverlaps(target.workloads ?? domain.defaultWorkloads, domain);
    this.crashesInFormat = target.crashesInFormat ?? (target.medium ?? 'pm') === 'pm';
    require(typeof this.crashesInFormat === 'boolean', 'crashesInFormat must be true or false');
    this.mechanisms = this.configure(target.mechanisms ?? []);
    require(Array.isArray(this.mechanisms), 'mechanisms must be a list');
    const stranger = this.mechanisms.findIndex((mechanism) => !isMechanism(mechanism));
    require(stranger < 0, `mechanisms[${stranger}] is not a declaration, such as undoJournal({...}) gives`);
    const exemptions: readonly Exemption[] = this.configure(target.exemptions ?? []);
    require(Array.isArray(exemptions) && exemptions.every((one) => one?.reason), 'exemptions must come from exempt()');
    this.exemptFields = new Set(exemptions.flatMap((exemption) => exemption.fields));
  }

  private configure<Value>(setting: Configurable<OptionValues, Value>): Value {
    return typeof setting === 'function' ? (setting as (options: OptionValues) => Value)(this.options) : setting;
  }

  guaranteeOf(operation: Operation): Guarantee {
    const { kind } = operation;
    let guarantee = this.guarantees.get(kind);
    if (!guarantee && isOverlap(operation)) {
      const [first, second] = operation.pair.map((one) => this.guaranteeOf(one));
      return first.durable ? second : first;
    }
    if (!guarantee) {
      const { target, domain } = this;
      const { writesBack } = this.medium.traits;
      // To open files again makes them no more durable than closing them did.
      const asked = writesBack && kind === 'mount' ? 'unmount' : kind;
      guarantee = target.guarantee
        ? domain.validateGuarantee(target.guarantee({ kind: asked }, this.options))
        : domain.defaultGuarantee;
      if (kind === 'unmount' && !writesBack) guarantee = { ...guarantee, durable: true };
      this.guarantees.set(kind, guarantee);
    }
    return guarantee;
  }
}
