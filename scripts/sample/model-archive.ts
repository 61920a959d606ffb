import { deflateSync } from 'fflate';
import type { Uid } from '../../lib/content/binary-plist.ts';
import { ATTRIBUTE_TYPE_CODES, DELETE_RULES } from '../../lib/protocol/model.ts';
import { Archiver, NIL } from './archiver.ts';
import {
  type AttributeSpec,
  type Dataset,
  type EntitySpec,
  entityNamed,
  inverseOf,
  lineageOf,
  type RelationshipSpec,
} from './dataset.ts';

const EXTERNAL_STORAGE_FLAG = 4;

/** The content of `Z_MODELCACHE`. As in Core Data's own, false flags are left out. */
export function archiveModel(dataset: Dataset): Uint8Array {
  const archiver = new Archiver();
  const property = ({ name, optional }: AttributeSpec | RelationshipSpec) => ({
    NSPropertyName: archiver.text(name),
    ...(optional && { NSIsOptional: true }),
  });

  function attribute(spec: AttributeSpec): Uid {
    const { type, transient, externalStorage, derivation, elements } = spec;
    const kind = elements ? 'Composite' : derivation ? 'Derived' : '';
    const fields = () => ({
      ...property(spec),
      NSAttributeType: ATTRIBUTE_TYPE_CODES[type],
      NSFlagsKey: externalStorage ? EXTERNAL_STORAGE_FLAG : 0,
      ...(transient && { NSIsTransient: true }),
      ...(derivation && {
        NSDerivationExpression: archiver.object('NSKeyPathSpecifierExpression', () => ({
          NSKeyPath: archiver.text(derivation),
        })),
      }),
      ...(elements && { NSCompositeElements: archiver.array(elements.map(attribute)) }),
    });
    return archiver.object(`NS${kind}AttributeDescription`, fields, spec);
  }

  function relationship(spec: RelationshipSpec): Uid {
    const inverse = inverseOf(dataset, spec);
    const fields = () => ({
      ...property(spec),
      NSDestinationEntity: entity(entityNamed(dataset, spec.destination)),
      NSInverseRelationship: inverse ? relationship(inverse) : NIL,
      NSMaxCount: spec.toMany ? 0 : 1,
      NSDeleteRule: DELETE_RULES.indexOf(spec.deleteRule ?? 'nullify'),
      ...(spec.ordered && { NSIsOrdered: true }),
    });
    return archiver.object('NSRelationshipDescription', fields, spec);
  }

  function propertiesOf(spec: EntitySpec): [string, Uid][] {
    return lineageOf(dataset, spec.name).flatMap((owner) => {
      const proxied = (real: Uid) =>
        owner === spec ? real : archiver.object('_NSPropertyDescriptionProxy', () => ({ NSUnderlyingProperty: real }));
      return [
        ...owner.attributes.map((each): [string, Uid] => [each.name, proxied(attribute(each))]),
        ...owner.relationships.map((each): [string, Uid] => [each.name, proxied(relationship(each))]),
      ];
    });
  }

  function entity(spec: EntitySpec): Uid {
    const fields = () => ({
      NSEntityName: archiver.text(spec.name),
      NSSuperentity: spec.parent ? entity(entityNamed(dataset, spec.parent)) : NIL,
      NSProperties: archiver.dictionary(propertiesOf(spec)),
      ...(spec.abstract && { NSIsAbstract: true }),
    });
    return archiver.object('NSEntityDescription', fields, spec);
  }

  const keys = archiver.array(dataset.entities.map(({ name }) => archiver.text(name)));
  const NSEntities = archiver.object('NSKnownKeysDictionary1', () => ({
    searchMapping: archiver.object('NSKnownKeysMappingStrategy1', () => ({ keys })),
    values: archiver.array(dataset.entities.map(entity)),
  }));
  return deflateSync(archiver.finish(archiver.object('NSManagedObjectModel', () => ({ NSEntities }))));
}
